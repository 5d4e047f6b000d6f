openapi: 3.1.0
info: {title: Helmert, version: 0.1.0}
paths: {}
