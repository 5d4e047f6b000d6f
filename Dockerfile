ARG BASE=docker.io/library/debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
# The build tools get a layer of their own, which a change of source leaves cached.
COPY scripts/common.sh scripts/
COPY scripts/packages scripts/packages
RUN bash -ec 'source scripts/common.sh; install_packages build package'
COPY . .
RUN ./run package

# The package brings in the libraries that the program needs, and nothing else.
FROM ${BASE}
COPY --from=build /src/build/helmert_*.deb /tmp/
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tmp/*.deb \
    && apt-get clean \
    && rm -rf /tmp/*.deb /var/lib/apt/lists/*

# The program keeps OpenBLAS to one thread anyway; the variable stops it from starting idle ones.
ENV HELMERT_HOST=0.0.0.0 OPENBLAS_NUM_THREADS=1
USER 65532:65532
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s CMD ["helmert", "health"]
ENTRYPOINT ["helmert"]
CMD ["serve"]
