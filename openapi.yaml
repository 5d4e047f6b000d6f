openapi: 3.1.0
info:
  title: Helmert
  version: 0.1.0
  summary: Statistically optimal transformations between corresponding points
  description: >-
    The model is `target = scale * R * source + translation`, where R is a proper rotation that turns
    points. Matrices are arrays of rows. Angles are radians unless a name says otherwise. Lengths
    are in the caller's unit, and geodetic outputs assume metres. An option has the same name as a
    JSON member, a query parameter and a form field; a query parameter overrides the body. `null` is
    absent, as is a blank form field, and an unknown name is an error. In a query or a form, a list is
    a repeated name, items with commas between them, or a JSON array; an item that holds a comma needs
    the last. A matrix is JSON, or a repeated name with a row each. The header `Helmert-Warnings` lists
    the codes of a reply's warnings, if it has any. Replies may gain members, and `code` may gain values.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://localhost:8080
security:
  - {}
  - bearer: []

paths:
  /v1/estimate:
    post:
      operationId: estimate
      summary: Estimate the transform between corresponding points
      description: >-
        Takes `pairs`, or two lists `source` and `target`, which are paired by id if they have ids,
        by time if they are trajectories, and otherwise by order. A side with no uncertainty is
        exact; if neither has any, the fit is ordinary least squares.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/EstimateOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/EstimateRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/EstimateForm'}}
          text/csv: {schema: {type: string, description: A table of pairs}}
      responses:
        '200': {$ref: '#/components/responses/Fit'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/align:
    post:
      operationId: align
      summary: Fit a transform to the control, and put every source point through it
      description: >-
        Takes what an estimate does. Sources with no partner, and pairs with a blank target, are the
        new points.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/AlignOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/AlignRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/AlignForm'}}
          text/csv: {schema: {type: string, description: A table of pairs}}
      responses:
        '200':
          description: The estimate's reply, with the points
          content:
            application/json: {schema: {$ref: '#/components/schemas/AlignReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/frames:
    post:
      operationId: frames
      summary: Estimate the transform between matched poses
      description: >-
        Each pose takes body coordinates to its side's. A residual is the [dt, dr] of the inverse of
        the target, after the transform, after the source.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/FramesOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/FramesRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/FramesForm'}}
      responses:
        '200': {$ref: '#/components/responses/Fit'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/validate:
    post:
      operationId: validate
      summary: Check a fit's predicted uncertainty by fitting halves
      description: Takes an estimate or a frames request.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/ValidateOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/ValidateRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/ValidateForm'}}
      responses:
        '200':
          description: How the halves' differences compare with their covariances
          content:
            application/json: {schema: {$ref: '#/components/schemas/ValidateReply'}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/apply:
    post:
      operationId: apply
      summary: Transform points, and predict their errors
      description: Takes a `transform` or a `helmert`, and `points` or a `box` or both.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/ApplyOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/ApplyRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/ApplyForm'}}
          text/plain: {schema: {type: string, description: 'A file of points, with `helmert` in the query'}}
      responses:
        '200':
          description: The points, which are valid as a list on any route
          content:
            application/json: {schema: {$ref: '#/components/schemas/ApplyReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/compose:
    post:
      operationId: compose
      summary: Chain transforms, with their uncertainty
      description: The transforms are applied first to last. Their errors must be independent.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/CommonOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/ComposeRequest'}}
      responses:
        '200': {$ref: '#/components/responses/OneTransform'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/invert:
    post:
      operationId: invert
      summary: Invert a transform, with its uncertainty
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/CommonOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/InvertRequest'}}
      responses:
        '200': {$ref: '#/components/responses/OneTransform'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/fuse:
    post:
      operationId: fuse
      summary: Merge several measurements of one transform
      description: >-
        Estimates the parameters that the measurements have variances for. A residual is the error,
        about a measurement's own pivot, that takes it to the result.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/FuseOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/FuseRequest'}}
      responses:
        '200': {$ref: '#/components/responses/Fit'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/compare:
    post:
      operationId: compare
      summary: Test whether two transforms agree within their uncertainty
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/CompareOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/CompareRequest'}}
      responses:
        '200':
          description: Their difference and its test
          content:
            application/json: {schema: {$ref: '#/components/schemas/CompareReply'}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/series:
    post:
      operationId: series
      summary: 'Judge each station against its own past: alarms, steps and velocities'
      description: >-
        Predicts each reading from the station's earlier ones, less what the network shares. An alarm
        uses only data up to `raised`. Lengths are in metres and rates in metres a year.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/SeriesOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/SeriesRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/SeriesForm'}}
      responses:
        '200':
          description: Tables of flat rows. As CSV, the one that `table` names.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SeriesReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/monitor:
    post:
      operationId: monitor
      summary: Follow a network through time and find the stations that moved
      description: >-
        Fits each epoch to the reference. The reference is the source and the epoch the target, also
        in the names of options. A displacement is the epoch's position minus the transformed
        reference. An epoch that cannot be read or fitted is a row with a status.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/MonitorOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/MonitorRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/MonitorForm'}}
      responses:
        '200':
          description: Four tables of flat rows. As CSV, the one that `table` names.
          content:
            application/json: {schema: {$ref: '#/components/schemas/MonitorReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/triangulate:
    post:
      operationId: triangulate
      summary: Find points in space, with covariances, from their pixels in two cameras
      description: >-
        The source of a pair is its pixel in the first camera, and the target that in the second. A
        point that has no position gets a status, and spoils no other.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/TriangulateOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/TriangulateRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/TriangulateForm'}}
      responses:
        '200':
          description: The points, which are valid as a list on any route
          content:
            application/json: {schema: {$ref: '#/components/schemas/TriangulateReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/camera-pose:
    post:
      operationId: cameraPose
      summary: Find a camera's pose from points in space and their pixels
      description: >-
        Takes four or more pairs of a 3-D source and a pixel target, in a plane or not, and needs no
        start. A residual is the pixel less the projection of its point.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/CameraPoseOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/CameraPoseRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/CameraPoseForm'}}
      responses:
        '200':
          description: The transform from world to camera. As CSV, its residuals.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CameraPoseReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/relative-pose:
    post:
      operationId: relativePose
      summary: Find the motion between two views from their matching pixels
      description: >-
        Takes five or more pairs of pixels, or eight for the linear method. A residual is one number:
        how far the two pixels must move for their rays to meet. If no baseline shows, the
        translation is zero, the warning is `pure_rotation`, and a residual is the second pixel
        less the image of the first.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/RelativePoseOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/RelativePoseRequest'}}
          multipart/form-data: {schema: {$ref: '#/components/schemas/RelativePoseForm'}}
      responses:
        '200':
          description: The transform from the first camera to the second, with a unit translation
          content:
            application/json: {schema: {$ref: '#/components/schemas/RelativePoseReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/batch:
    post:
      operationId: batch
      summary: Run many requests at once
      description: >-
        The requests share one deadline and run on idle workers. One that fails spoils no other.
      parameters:
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/CommonOptions'}}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: '#/components/schemas/BatchRequest'}}
      responses:
        '200':
          description: The replies, in order
          content:
            application/json: {schema: {$ref: '#/components/schemas/BatchReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/networks:
    get:
      operationId: listNetworks
      summary: The folders that the daemon watches, each a network of stations
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [json, csv, text], default: json}}
      responses:
        '200':
          description: A row for each network
          content:
            application/json: {schema: {$ref: '#/components/schemas/NetworksReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/networks/{name}:
    get:
      operationId: getNetwork
      summary: The latest analysis of a watched network
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}, description: Its folder's}
        - {name: options, in: query, style: form, explode: true, schema: {$ref: '#/components/schemas/SeriesViewOptions'}}
        - {name: If-None-Match, in: header, schema: {type: string}}
      responses:
        '200':
          description: What /v1/series gives for its files. Those that were not read whole are named in warnings.
          headers:
            ETag: {schema: {type: string}, description: Changes with the files' content and the query}
          content:
            application/json: {schema: {$ref: '#/components/schemas/SeriesReply'}}
            text/csv: {schema: {type: string}}
            text/plain: {schema: {type: string}}
        '304': {description: The client has this reply already}
        default: {$ref: '#/components/responses/Problem'}

  /v1/about:
    get:
      operationId: about
      summary: The version, the limits and the vector instructions in use
      responses:
        '200':
          description: This daemon's settings
          content:
            application/json: {schema: {$ref: '#/components/schemas/About'}}
        default: {$ref: '#/components/responses/Problem'}

  /:
    get:
      operationId: page
      summary: The web page
      security: []
      responses:
        '200': {$ref: '#/components/responses/Page'}

  /reference:
    get:
      operationId: reference
      summary: This document as a web page
      security: []
      responses:
        '200': {$ref: '#/components/responses/Page'}

  /healthz:
    get:
      operationId: health
      summary: Whether the daemon is alive
      security: []
      responses:
        '200': {$ref: '#/components/responses/Ok'}

  /readyz:
    get:
      operationId: readiness
      summary: Whether the daemon wants requests
      description: Fails with `shutting_down` from SIGTERM on.
      security: []
      responses:
        '200': {$ref: '#/components/responses/Ok'}
        '503': {$ref: '#/components/responses/Problem'}

  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
      responses:
        '200':
          description: The text format, version 0.0.4
          content:
            text/plain: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}

  /openapi.yaml:
    get:
      operationId: openapi
      summary: This document
      security: []
      responses:
        '200':
          description: OpenAPI 3.1
          content:
            application/yaml: {schema: {type: string}}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: Needed only if the daemon has a token}

  headers:
    RequestId:
      description: The request's own, if it sent a usable one; otherwise a new one
      schema: {type: string}
    ServerTiming:
      description: Milliseconds spent in queue, parse, solve and write
      schema: {type: string}

  responses:
    Page:
      description: A page, which loads its scripts and styles from /assets
      content:
        text/html: {schema: {type: string}}
    Ok:
      description: It is
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {type: string, enum: [ok]}
    Fit:
      description: The transform, with how far to trust it. As CSV, its residuals.
      headers:
        X-Request-Id: {$ref: '#/components/headers/RequestId'}
        Server-Timing: {$ref: '#/components/headers/ServerTiming'}
      content:
        application/json: {schema: {$ref: '#/components/schemas/FitReply'}}
        text/csv: {schema: {type: string}}
        text/plain: {schema: {type: string}}
    OneTransform:
      description: The resulting transform
      content:
        application/json: {schema: {$ref: '#/components/schemas/TransformReply'}}
        text/plain: {schema: {type: string}}
    Problem:
      description: An RFC 9457 problem document. A 503 has Retry-After.
      headers:
        X-Request-Id: {$ref: '#/components/headers/RequestId'}
      content:
        application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}

  schemas:
    # ---- Values ----
    Vector: {type: array, items: {type: number}}
    Matrix: {type: array, items: {$ref: '#/components/schemas/Vector'}, description: An array of rows}
    Position: {type: array, items: {type: number}, minItems: 2, maxItems: 3}
    PartialPosition:
      type: array
      items: {type: [number, 'null']}
      minItems: 2
      maxItems: 3
      description: For estimate, align and a fitted transform's points, the height may be null; for a target, so may the plan position
    Covariance:
      description: A matrix, its upper triangle row by row, or all its entries
      anyOf: [{$ref: '#/components/schemas/Matrix'}, {$ref: '#/components/schemas/Vector'}]
    Sigma:
      description: One number or one per axis. For a pose, [position, rotation] or all six.
      anyOf: [{type: number}, {$ref: '#/components/schemas/Vector'}]
    Id:
      description: Matched whatever its case and outer spaces. Replies give it as a string.
      anyOf: [{type: string}, {type: integer}]
    Date:
      description: A decimal year, RFC 3339, or SINEX's YY:DDD:SSSSS
      anyOf: [{type: number}, {type: string}]
    File: {type: string, format: binary, description: 'A file in any known format, perhaps compressed'}
    Text:
      type: object
      description: A file's content, in the place of a list
      required: [text]
      properties:
        text: {type: string}
    FileFormat: {type: string, enum: [npy, xlsx, geojson, sinex, bernese, ssc, gdcov, apr, tenv3, tenv, txyz2, pbo_pos, pbo_csv, rtklib, jpl, sopac, slicer, qgis, euroc, kitti, tum, csv], description: 'The format of the file, if it is not to be recognised'}
    Columns: {type: array, items: {type: string}, description: What each column of the table holds}
    Ellipsoid:
      description: 'The ellipsoid of latitudes and longitudes, if it is not GRS80: a name, {a, rf} or {a, b}'
      anyOf: [{type: string}, {type: object, additionalProperties: {type: number}}]
    Sheet: {type: string, description: 'The sheet of a workbook, by name or by number from 1'}
    DateOrder: {type: string, enum: [day_first, month_first], description: How dates such as 01/02/2024 are meant}
    Crs:
      description: >-
        The coordinate reference system: a code such as EPSG:25832, WKT or a PROJ string. Geographic
        and projected coordinates become Earth-centred on its ellipsoid, with no datum shift.
      anyOf: [{type: string}, {type: integer}]
    Unit: {type: string, enum: [m, mm, cm, km, um, ft, usft, in], description: 'The unit of the lengths, if the input states none'}
    Axes: {type: string, enum: [east_north, north_east], description: 'Whether x, or the first unnamed coordinate, is east or north'}
    Heights: {type: string, enum: [ellipsoidal, orthometric], description: 'What the heights are above: the ellipsoid or the geoid'}
    PostSeismicModels:
      description: "ITRF's .dat or SINEX. They are added to a list with velocities, and taken out of any other."
      anyOf: [{$ref: '#/components/schemas/File'}, {$ref: '#/components/schemas/Text'}]
    PostSeismicIncluded:
      type: boolean
      description: True for observed positions, which have post-seismic motion in them, and false for a frame's. If absent, the list decides.
    Constraints: {type: string, enum: [keep, remove], default: keep, description: Whether a-priori constraints are taken out of a SINEX solution}
    Discontinuities:
      description: When each solution of a site holds, as SINEX
      anyOf: [{$ref: '#/components/schemas/File'}, {$ref: '#/components/schemas/Text'}]
    VelocityTable:
      description: Velocities by id, as a table, a frame's file, rows of JSON, or the reply of series
      anyOf: [{$ref: '#/components/schemas/File'}, {type: object}, {type: array, items: {type: object}}]
    Convention:
      type: string
      enum: [position_vector, coordinate_frame]
      default: position_vector
      description: The sense of the geodetic rotation angles

    Rotation:
      type: object
      description: >-
        As input, one form is enough, and several must agree. In 2-D it has only `matrix` and
        `angle_deg`.
      properties:
        matrix: {$ref: '#/components/schemas/Matrix'}
        quaternion:
          type: object
          required: [w, x, y, z]
          properties: {w: {type: number}, x: {type: number}, y: {type: number}, z: {type: number}}
        vector: {$ref: '#/components/schemas/Vector', description: The axis times the angle}
        axis: {$ref: '#/components/schemas/Vector'}
        angle_deg: {type: number}

    Transform:
      type: object
      description: >-
        The true transform is f(e(x)), with e(x) = pivot + exp(ds) Exp(dr) (x - pivot) + dt. As
        input, an absent part is that of the identity, and `matrix` alone is enough.
      properties:
        scale: {type: number, exclusiveMinimum: 0}
        translation: {$ref: '#/components/schemas/Position'}
        rotation: {$ref: '#/components/schemas/Rotation'}
        matrix: {$ref: '#/components/schemas/Matrix', description: 'Homogeneous: 4x4, or 3x3 in 2-D'}
        pivot: {$ref: '#/components/schemas/Position'}
        covariance:
          $ref: '#/components/schemas/Matrix'
          description: >-
            Of [dt, dr, ds]: 7x7, or 4x4 in 2-D, with zero rows for what is fixed. As input it may
            lack the scale's row, or be flat.
        site: {$ref: '#/components/schemas/Site', description: In the place of all the members above}
        source: {$ref: '#/components/schemas/Control'}
        target: {$ref: '#/components/schemas/Control'}
    Site:
      type: object
      description: >-
        A site calibration. With a = source - pivot, the plan position is image + scale Turn(angle) a,
        and the height is image + height_scale a_z + slope . a.
      required: [pivot, image]
      properties:
        pivot: {$ref: '#/components/schemas/Position'}
        image: {$ref: '#/components/schemas/Position'}
        slope_x_ppm: {type: number}
        slope_y_ppm: {type: number}
        angle_deg: {type: number, description: From x towards y}
        scale: {type: number, exclusiveMinimum: 0}
        height_scale: {type: number, exclusiveMinimum: 0, description: The ratio of the units}
        sigma: {type: object, description: Of image and of the four parameters after it. Not read}
        covariance: {$ref: '#/components/schemas/Matrix', description: '7x7: the image, the slopes as shares, the angle in radians, and the scale'}
        source_projection: {type: string, description: 'The CRS that makes an Earth-centred source flat'}
        target_projection: {type: string}
        proj: {type: [string, 'null'], description: "A PROJ pipeline between the two sides' own coordinates, east or longitude first. Not read"}

    Coordinates:
      type: object
      description: What a list's coordinates were taken to be
      properties:
        system: {type: string, enum: [cartesian, geocentric, geographic, grid, displacements]}
        crs: {type: string}
        axis_order: {type: string, description: 'Of the first two in the input, such as "north,east"; or RAS or LPS'}
        unit: {type: string, description: 'Of its lengths; beside latitude and longitude, of the height'}
        ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
        height: {$ref: '#/components/schemas/Heights'}
        assumed: {type: array, items: {type: string}, description: The members that neither the input nor an option stated}
    Control:
      description: What a transform remembers of one side of the points that it was fitted to
      allOf:
        - $ref: '#/components/schemas/Coordinates'
        - type: object
          properties:
            extent: {$ref: '#/components/schemas/Matrix', description: "Two opposite corners of their box, in the transform's numbers"}
            x_is_north: {type: boolean, description: Their x and y were north and east}
            counts_east_north: {type: boolean, description: 'They were true eastings and northings, although their CRS counts west or south'}
            flipped: {type: boolean, description: 'The transform has them as LPS in place of RAS, or the reverse'}
    Inputs:
      type: array
      description: How each list was read
      items:
        allOf:
          - $ref: '#/components/schemas/Coordinates'
          - type: object
            required: [name, format, rows, kind]
            properties:
              name: {type: string, description: The request's member}
              side: {type: string, enum: [source, target], description: For each half of a table of pairs}
              file: {type: string}
              format: {type: string}
              rows: {type: integer}
              columns: {type: object, additionalProperties: {type: string}, description: 'For each value, the heading of its column, or its number from 1'}
              kind: {type: string, enum: [list, series, trajectory]}
              frame: {type: string, description: The reference frame that the file names}
              time_scale: {type: string, enum: [utc, gps, own_clock]}
              dates: {type: array, items: {type: [string, number]}, description: 'The first and the last: RFC 3339, or seconds on its own clock'}
              applied: {type: object, additionalProperties: {type: string}, description: Models and corrections that went into the positions}
    Units:
      type: object
      description: Present unless the lengths are metres on both sides, or their unit is not known
      properties:
        length: {type: string, description: "The target's unit, which the translation, the residuals and tx_m to tz_m are in"}
        ratio: {type: number, description: The scale that is due to the two units alone}
        scale_departure_ppm: {type: number, description: Of the scale from that ratio}

    ParameterSigmas:
      type: object
      description: Those of the angles are null at ry = 90 degrees.
      properties:
        tx_m: {type: number}
        ty_m: {type: number}
        tz_m: {type: number}
        rx_arcsec: {type: [number, 'null']}
        ry_arcsec: {type: [number, 'null']}
        rz_arcsec: {type: [number, 'null']}
        scale_ppm: {type: number}

    Parameters:
      type: object
      description: The seven geodetic parameters, about the origin
      properties:
        convention: {$ref: '#/components/schemas/Convention'}
        tx_m: {type: number}
        ty_m: {type: number}
        tz_m: {type: number}
        rx_arcsec: {type: number}
        ry_arcsec: {type: number}
        rz_arcsec: {type: number}
        scale_ppm: {type: number}
        sigma: {$ref: '#/components/schemas/ParameterSigmas'}
        correlation: {$ref: '#/components/schemas/Matrix'}
        proj: {type: string, description: Reproduces the transform in PROJ}
        towgs84:
          type: [array, 'null']
          items: {type: number}
          description: The seven in the position-vector convention; null above 30 arcseconds
    PublishedParameters:
      anyOf:
        - {type: string, description: 'A PROJ string, or an operation such as EPSG:8366'}
        - type: object
          description: Those of a reply, or any of them by name. A rate's name starts with d, and is per year.
          properties:
            convention: {$ref: '#/components/schemas/Convention'}
            reference_epoch: {$ref: '#/components/schemas/Date', description: 'When the parameters hold, if they have rates'}
            small_angle: {type: boolean, default: false, description: "Whether the rotation is linear in its angles, as in the EPSG's operations"}
            sigma: {type: object, description: By the same names}
            correlation: {$ref: '#/components/schemas/Matrix'}
            proj: {type: string, description: 'Used if it stands alone, and otherwise checked against the numbers'}
            towgs84: {type: [array, 'null'], items: {type: number}, description: Likewise}
          patternProperties:
            '^d?(t[xyz]_(m|mm)|r[xyz]_(arcsec|mas)|scale_(ppm|ppb))$': {type: number}

    # ---- Records ----
    Point:
      type: object
      description: A point, or with `rotation` a pose
      properties:
        id: {$ref: '#/components/schemas/Id'}
        position: {$ref: '#/components/schemas/PartialPosition'}
        latitude: {type: number, description: 'In degrees. With longitude and height, in the place of position; uncertainty and velocity are then east, north, up.'}
        longitude: {type: number}
        height: {type: number, description: 'Above the ellipsoid, in metres'}
        covariance: {$ref: '#/components/schemas/Covariance', description: 'For a pose, 6x6: its right error [dt, dr]'}
        sigma: {$ref: '#/components/schemas/Sigma'}
        weight: {type: number, minimum: 0}
        velocity: {$ref: '#/components/schemas/Position', description: Per year}
        epoch: {$ref: '#/components/schemas/Date'}
        time: {anyOf: [{type: number}, {type: string}], description: "A pose's time: seconds, or RFC 3339. With an id and no rotation, a date like `epoch`"}
        rotation: {$ref: '#/components/schemas/Rotation'}
        status: {type: string, description: 'Unless it is "ok", the point is left out'}
        rms: {type: number, description: Not read}
        reprojection_error: {type: number, description: Not read}
    List:
      anyOf:
        - type: array
          items: {anyOf: [{$ref: '#/components/schemas/PartialPosition'}, {$ref: '#/components/schemas/Point'}]}
        - $ref: '#/components/schemas/Text'
    Pair:
      type: object
      required: [source]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        source: {$ref: '#/components/schemas/Position'}
        target: {$ref: '#/components/schemas/PartialPosition', description: 'Without it, a new point for align'}
        source_covariance: {$ref: '#/components/schemas/Covariance'}
        target_covariance: {$ref: '#/components/schemas/Covariance'}
        source_sigma: {$ref: '#/components/schemas/Sigma'}
        target_sigma: {$ref: '#/components/schemas/Sigma'}
        weight: {type: number, minimum: 0, description: Divides both covariances; 0 makes a check point}
    Pairs:
      anyOf:
        - {type: array, items: {$ref: '#/components/schemas/Pair'}}
        - $ref: '#/components/schemas/Text'

    # ---- Groups of options ----
    CommonOptions:
      type: object
      properties:
        format: {type: string, enum: [json, csv, text], default: json, description: 'The form of the reply: JSON, its main table, or a readable report'}
        meta: {description: 'Any JSON, echoed in the reply'}
    IterationOptions:
      type: object
      properties:
        initial:
          anyOf: [{type: string, enum: [closed_form, identity]}, {$ref: '#/components/schemas/Transform'}]
          description: Where iteration starts; by default the closed form
        max_iterations: {type: integer, minimum: 1, maximum: 100000, default: 100, description: The most iterations}
        tolerance: {type: number, minimum: 0, maximum: 1, default: 1.0e-6, description: 'The step that ends iteration, in standard deviations of the estimate'}
    AlphaOption:
      type: object
      properties:
        alpha: {type: number, minimum: 1.0e-15, maximum: 0.5, default: 0.001, description: The share of good data that a test flags}
    NoiseOption:
      type: object
      properties:
        noise: {type: string, enum: [scaled, given, estimated], default: scaled, description: 'Whether the covariances are right up to a factor, right as given, or to be estimated'}
    RobustOption:
      type: object
      properties:
        robust: {type: string, enum: [none, huber, tukey, chi_square, ransac], description: 'How outliers are found and left out: by default none, or chi_square if noise is estimated'}
    TuningOptions:
      type: object
      properties:
        threshold: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1.0e+100, description: The longest residual of an inlier in the sample search}
        tuning: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1000, description: "Huber's or Tukey's constant, in noise levels; by default 95% efficient"}
        reweighting: {type: string, enum: [weights, residuals], default: weights, description: How huber and tukey iterate}
        seed: {type: integer, minimum: 0, maximum: 9007199254740991, default: 0, description: Seeds every random choice}
    FitOptions:
      allOf:
        - $ref: '#/components/schemas/RobustOption'
        - $ref: '#/components/schemas/AlphaOption'
        - $ref: '#/components/schemas/TuningOptions'
        - $ref: '#/components/schemas/IterationOptions'
        - $ref: '#/components/schemas/CommonOptions'
    ResultOptions:
      type: object
      properties:
        residuals: {type: boolean, default: true, description: Whether the reply lists each record}
        convention: {$ref: '#/components/schemas/Convention'}
    MethodOption:
      type: object
      properties:
        method:
          type: string
          enum: [modified_gauss_helmert, gauss_helmert, gauss_newton, levenberg_marquardt, optimal_rotation, ekf, closed_form, umeyama]
          default: modified_gauss_helmert
          description: The algorithm
    PoseMethodOption:
      type: object
      properties:
        method: {type: string, enum: [modified_gauss_helmert, levenberg_marquardt, ekf], default: modified_gauss_helmert, description: The algorithm}
    ModelOption:
      type: object
      properties:
        model: {type: string, enum: [similarity, rigid, rotation, translation, translation_scale], default: similarity, description: Which parameters are estimated}
    UncertaintyOptions:
      type: object
      properties:
        source_sigma: {$ref: '#/components/schemas/Sigma', description: The sigma of each source that has no uncertainty}
        target_sigma: {$ref: '#/components/schemas/Sigma', description: The sigma of each target that has no uncertainty}
        source_covariance_scale: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1.0e+25, description: Multiplies the source covariances}
        target_covariance_scale: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1.0e+25, description: Multiplies the target covariances}
        source_sigma_floor: {$ref: '#/components/schemas/Sigma', description: A sigma whose square is then added to each source variance}
        target_sigma_floor: {$ref: '#/components/schemas/Sigma', description: A sigma whose square is then added to each target variance}
        source_sigma_floor_enu: {$ref: '#/components/schemas/Sigma', description: "Such a floor in metres east, north and up, whatever the source's axes"}
        source_sigma_floor_ids: {type: array, items: {$ref: '#/components/schemas/Id'}, description: "The ids that get the source's floors; by default all"}
        target_sigma_floor_enu: {$ref: '#/components/schemas/Sigma', description: "Such a floor in metres east, north and up, whatever the target's axes"}
        target_sigma_floor_ids: {type: array, items: {$ref: '#/components/schemas/Id'}, description: "The ids that get the target's floors; by default all"}
    ListOptions:
      type: object
      properties:
        exclude: {type: array, items: {$ref: '#/components/schemas/Id'}, description: Ids that get a residual but no say}
        max_time_difference: {type: number, minimum: 0, maximum: 1000000000, default: 0.01, description: 'How far apart in seconds two poses may be, and still be paired'}
        source_format: {$ref: '#/components/schemas/FileFormat'}
        source_columns: {$ref: '#/components/schemas/Columns'}
        source_sheet: {$ref: '#/components/schemas/Sheet'}
        source_dates: {$ref: '#/components/schemas/DateOrder'}
        source_crs: {$ref: '#/components/schemas/Crs'}
        source_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
        source_unit: {$ref: '#/components/schemas/Unit'}
        source_axes: {$ref: '#/components/schemas/Axes'}
        source_heights: {$ref: '#/components/schemas/Heights'}
        source_psd: {$ref: '#/components/schemas/PostSeismicModels'}
        source_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
        source_constraints: {$ref: '#/components/schemas/Constraints'}
        source_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
        source_velocities: {$ref: '#/components/schemas/VelocityTable'}
        target_format: {$ref: '#/components/schemas/FileFormat'}
        target_columns: {$ref: '#/components/schemas/Columns'}
        target_sheet: {$ref: '#/components/schemas/Sheet'}
        target_dates: {$ref: '#/components/schemas/DateOrder'}
        target_crs: {$ref: '#/components/schemas/Crs'}
        target_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
        target_unit: {$ref: '#/components/schemas/Unit'}
        target_axes: {$ref: '#/components/schemas/Axes'}
        target_heights: {$ref: '#/components/schemas/Heights'}
        target_psd: {$ref: '#/components/schemas/PostSeismicModels'}
        target_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
        target_constraints: {$ref: '#/components/schemas/Constraints'}
        target_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
        target_velocities: {$ref: '#/components/schemas/VelocityTable'}
    PairTableOptions:
      type: object
      properties:
        pairs_format: {$ref: '#/components/schemas/FileFormat'}
        pairs_columns: {$ref: '#/components/schemas/Columns'}
        pairs_sheet: {$ref: '#/components/schemas/Sheet'}
        pairs_dates: {$ref: '#/components/schemas/DateOrder'}
        pairs_crs: {$ref: '#/components/schemas/Crs'}
        pairs_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
        pairs_unit: {$ref: '#/components/schemas/Unit'}
        pairs_axes: {$ref: '#/components/schemas/Axes'}
        pairs_heights: {$ref: '#/components/schemas/Heights'}
        pairs_psd: {$ref: '#/components/schemas/PostSeismicModels'}
        pairs_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
        pairs_constraints: {$ref: '#/components/schemas/Constraints'}
        pairs_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
        pairs_velocities: {$ref: '#/components/schemas/VelocityTable'}
    NetworkOptions:
      type: object
      properties:
        correlations: {type: boolean, default: true, description: Whether covariances between points are used}
        epoch: {$ref: '#/components/schemas/Date', description: "The date to which points with velocities are moved: by default that of the side without velocities, else the target's"}
    PointFitOptions:
      allOf:
        - $ref: '#/components/schemas/MethodOption'
        - $ref: '#/components/schemas/NoiseOption'
        - $ref: '#/components/schemas/FitOptions'
        - $ref: '#/components/schemas/ResultOptions'
        - $ref: '#/components/schemas/UncertaintyOptions'
        - $ref: '#/components/schemas/NetworkOptions'
        - $ref: '#/components/schemas/ListOptions'
        - $ref: '#/components/schemas/PairTableOptions'

    # ---- Requests ----
    TwoLists:
      type: object
      properties:
        source: {$ref: '#/components/schemas/List', description: The list to transform from}
        target: {$ref: '#/components/schemas/List', description: The list to transform to}
    TwoFiles:
      type: object
      properties:
        source: {$ref: '#/components/schemas/File'}
        target: {$ref: '#/components/schemas/File'}
    PointData:
      allOf:
        - $ref: '#/components/schemas/TwoLists'
        - type: object
          properties:
            pairs: {$ref: '#/components/schemas/Pairs', description: 'Sources with their targets, in one list'}
            source_joint_covariance: {$ref: '#/components/schemas/Covariance', description: 'The full covariance of all the source points, ordered x1, y1, z1, x2, ...'}
            target_joint_covariance: {$ref: '#/components/schemas/Covariance', description: The same for the target points}
    PointFiles:
      allOf:
        - $ref: '#/components/schemas/TwoFiles'
        - type: object
          properties:
            pairs: {$ref: '#/components/schemas/File'}
    Transforms:
      type: object
      required: [transforms]
      properties:
        transforms: {type: array, minItems: 1, items: {$ref: '#/components/schemas/Transform'}}

    EstimateOptions:
      allOf:
        - $ref: '#/components/schemas/PointFitOptions'
        - type: object
          properties:
            model: {type: string, enum: [similarity, rigid, rotation, translation, translation_scale, levelled, levelled_scale, site], default: similarity, description: Which parameters are estimated}
            fixed: {type: object, additionalProperties: {type: number}, description: 'Geodetic parameters to hold at a value, by their names in `helmert`'}
            rates: {type: boolean, default: false, description: "Whether the parameters' yearly changes are estimated too, from the velocities. Their reference epoch is `epoch`"}
            stable: {type: array, items: {$ref: '#/components/schemas/Id'}, description: The ids that define the transform; by default all}
            details: {type: boolean, default: false, description: Whether each residual also has its position and covariance}
    EstimateRequest:
      allOf: [{$ref: '#/components/schemas/PointData'}, {$ref: '#/components/schemas/EstimateOptions'}]
    EstimateForm:
      allOf: [{$ref: '#/components/schemas/PointFiles'}, {$ref: '#/components/schemas/EstimateOptions'}]

    OutputOptions:
      type: object
      properties:
        format: {type: string, enum: [json, csv, text, input, sinex], default: json, description: "The form of the reply: JSON, its main table, a readable report, the points' own file, or SINEX"}
        output_crs: {$ref: '#/components/schemas/Crs', description: "The system to give the points in, on the target's datum; by default the target's own"}
    AlignOptions:
      allOf:
        - $ref: '#/components/schemas/OutputOptions'
        - type: object
          properties:
            keep_control: {type: boolean, default: false, description: Whether the control points keep their given coordinates}
            table: {type: string, enum: [points, residuals], default: points, description: Which table CSV holds}
        - $ref: '#/components/schemas/EstimateOptions'
    AlignRequest:
      allOf: [{$ref: '#/components/schemas/PointData'}, {$ref: '#/components/schemas/AlignOptions'}]
    AlignForm:
      allOf: [{$ref: '#/components/schemas/PointFiles'}, {$ref: '#/components/schemas/AlignOptions'}]

    FramesOptions:
      allOf:
        - type: object
          properties:
            model: {type: string, enum: [rigid, similarity], default: rigid, description: Whether a scale is estimated too}
        - $ref: '#/components/schemas/PoseMethodOption'
        - $ref: '#/components/schemas/NoiseOption'
        - $ref: '#/components/schemas/FitOptions'
        - $ref: '#/components/schemas/ResultOptions'
        - $ref: '#/components/schemas/UncertaintyOptions'
        - $ref: '#/components/schemas/ListOptions'
    FramesRequest:
      allOf: [{$ref: '#/components/schemas/TwoLists'}, {$ref: '#/components/schemas/FramesOptions'}]
    FramesForm:
      allOf: [{$ref: '#/components/schemas/TwoFiles'}, {$ref: '#/components/schemas/FramesOptions'}]

    ValidateOptions:
      allOf:
        - type: object
          properties:
            splits: {type: integer, minimum: 1, maximum: 100000, default: 100, description: How many splits into halves}
            features: {type: string, enum: [points, frames], description: 'What is fitted: by default frames if both lists have rotations, else points'}
            model: {type: string, enum: [similarity, rigid, rotation, translation, translation_scale], description: 'By default similarity for points, and rigid for frames'}
        - $ref: '#/components/schemas/PointFitOptions'
    ValidateRequest:
      allOf: [{$ref: '#/components/schemas/PointData'}, {$ref: '#/components/schemas/ValidateOptions'}]
    ValidateForm:
      allOf: [{$ref: '#/components/schemas/PointFiles'}, {$ref: '#/components/schemas/ValidateOptions'}]

    ApplyOptions:
      allOf:
        - $ref: '#/components/schemas/OutputOptions'
        - type: object
          properties:
            epoch: {$ref: '#/components/schemas/Date', description: 'The date of points that have none, and that those with velocities are first moved to'}
            inverse: {type: boolean, default: false, description: Whether to go from target to source}
            box: {$ref: '#/components/schemas/Matrix', description: 'Two opposite corners of a box, over whose corners the error is predicted'}
            convention: {$ref: '#/components/schemas/Convention', description: "The sense of helmert's angles, unless it names its own"}
            points_format: {$ref: '#/components/schemas/FileFormat'}
            points_columns: {$ref: '#/components/schemas/Columns'}
            points_sheet: {$ref: '#/components/schemas/Sheet'}
            points_dates: {$ref: '#/components/schemas/DateOrder'}
            points_crs: {$ref: '#/components/schemas/Crs'}
            points_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            points_unit: {$ref: '#/components/schemas/Unit'}
            points_axes: {$ref: '#/components/schemas/Axes'}
            points_heights: {$ref: '#/components/schemas/Heights'}
            points_psd: {$ref: '#/components/schemas/PostSeismicModels'}
            points_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
            points_constraints: {$ref: '#/components/schemas/Constraints'}
            points_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
            points_velocities: {$ref: '#/components/schemas/VelocityTable'}
            meta: {description: 'Any JSON, echoed in the reply'}
    ApplyRequest:
      allOf:
        - type: object
          properties:
            transform: {$ref: '#/components/schemas/Transform'}
            helmert: {$ref: '#/components/schemas/PublishedParameters'}
            points: {$ref: '#/components/schemas/List', description: The list to transform}
        - $ref: '#/components/schemas/ApplyOptions'
    ApplyForm:
      allOf:
        - type: object
          properties:
            transform: {$ref: '#/components/schemas/File', description: 'A transform, or a saved reply that holds one'}
            helmert: {type: string, description: 'A PROJ string, an EPSG operation, or the parameters as JSON'}
            points: {$ref: '#/components/schemas/File'}
        - $ref: '#/components/schemas/ApplyOptions'

    ComposeRequest:
      allOf: [{$ref: '#/components/schemas/Transforms'}, {$ref: '#/components/schemas/CommonOptions'}]
    InvertRequest:
      allOf:
        - type: object
          required: [transform]
          properties:
            transform: {$ref: '#/components/schemas/Transform'}
        - $ref: '#/components/schemas/CommonOptions'

    FuseOptions:
      allOf:
        - type: object
          properties:
            noise: {type: string, enum: [scaled, given, estimated], description: 'How the covariances are taken: by default as given, or scaled if there are none'}
        - $ref: '#/components/schemas/PoseMethodOption'
        - $ref: '#/components/schemas/FitOptions'
        - $ref: '#/components/schemas/ResultOptions'
    FuseRequest:
      allOf: [{$ref: '#/components/schemas/Transforms'}, {$ref: '#/components/schemas/FuseOptions'}]

    CompareOptions:
      allOf: [{$ref: '#/components/schemas/AlphaOption'}, {$ref: '#/components/schemas/CommonOptions'}]
    CompareRequest:
      allOf: [{$ref: '#/components/schemas/Transforms'}, {$ref: '#/components/schemas/CompareOptions'}]

    BatchRequest:
      allOf:
        - type: object
          required: [requests]
          properties:
            requests:
              type: array
              items:
                type: object
                required: [path, body]
                properties:
                  path: {type: string, description: 'A POST route other than this one, such as /v1/estimate'}
                  body: {description: 'Its JSON request, options included'}
        - $ref: '#/components/schemas/CommonOptions'

    # ---- Replies ----
    Warnings:
      type: array
      description: Reasons to doubt a result
      items:
        type: object
        required: [code, message]
        properties:
          code: {type: string, examples: [not_converged, poor_fit, weak_geometry, mirrored, unmatched_points, epoch_mismatch]}
          message: {type: string}

    Statistics:
      type: object
      required: [pairs, pairs_used, redundancy, cost, chi_square, variance_factor, p_value, rms, outliers]
      properties:
        pairs: {type: integer}
        pairs_used: {type: integer, description: Those with a positive weight in the final fit}
        redundancy: {type: integer, description: Observed components less parameters}
        cost: {type: number, description: "J = 1/2 sum of e' W e, at the transform"}
        chi_square: {type: number, description: '2J, less any part that is due to a method not being optimal'}
        variance_factor: {type: [number, 'null'], description: By how much the covariances are too small}
        p_value: {type: [number, 'null'], description: Of the global test; null without uncertainties or redundancy}
        rms: {type: number, description: Of the lengths of the residuals used}
        outliers: {type: integer}

    Convergence:
      type: object
      required: [converged, reason, iterations, condition_number, history]
      properties:
        converged: {type: boolean}
        reason: {type: string, enum: [step, precision, direct, max_iterations, stalled]}
        iterations: {type: integer}
        condition_number: {type: number, description: Of the normal matrix scaled to a unit diagonal}
        history:
          type: array
          description: The first entry is the starting point.
          items:
            type: object
            required: [iteration, cost, step]
            properties:
              iteration: {type: integer}
              cost: {type: [number, 'null']}
              step: {type: [number, 'null'], description: 'The step that led here, in standard deviations'}

    Residual:
      type: object
      required: [id, residual, distance, p_value, redundancy, weight, outlier]
      properties:
        id: {type: string, description: "The record's own, or else its index from 0"}
        residual: {type: [array, 'null'], items: {type: [number, 'null']}, description: 'Target minus transformed source; null for what the target does not give'}
        distance: {type: [number, 'null'], description: 'Its Mahalanobis length, under the covariances given'}
        p_value: {type: [number, 'null'], description: Of its test against all the others}
        redundancy: {type: number, description: Its share of the redundancy}
        weight: {type: number, description: "In the final fit: the caller's, or 0 if it was rejected"}
        robust_weight: {type: number, description: "Huber's or Tukey's, from 0 to 1"}
        outlier: {type: boolean}
        enu: {$ref: '#/components/schemas/PartialPosition', description: 'The residual as east, north and up, if the target is geocentric'}
        velocity_residual: {type: [array, 'null'], items: {type: number}, description: With rates}
        detectable: {type: [number, 'null'], description: 'For points: the shortest blunder that its test finds four times in five, in the worst direction; null if in some direction nothing checks it'}
        position: {$ref: '#/components/schemas/Position', description: "With details: the target's"}
        covariance: {$ref: '#/components/schemas/Matrix', description: 'With details: that of target minus transformed source if the transform were exact, with the variance factor applied. With no uncertainties given it is that factor times the identity.'}
        enu_covariance: {$ref: '#/components/schemas/Matrix', description: 'The same in east, north and up'}

    Unmatched:
      type: object
      description: The ids that found no partner
      properties:
        source: {type: array, items: {type: string}}
        target: {type: array, items: {type: string}}

    Blocks:
      type: array
      description: 'If records that a robust fit rejected agree among themselves: each group that moves as one, largest first. The inliers are one of them'
      items:
        type: object
        required: [ids, transform, motion]
        properties:
          ids: {type: array, items: {type: string}}
          transform:
            description: Null under the site model
            anyOf: [{$ref: '#/components/schemas/Transform'}, {type: 'null'}]
          motion:
            type: [object, 'null']
            description: "Against the first block, in the target's axes; null for the first, and under the site model"
            properties:
              at: {$ref: '#/components/schemas/Position', description: "Where the first block's transform puts this block's centroid"}
              displacement: {$ref: '#/components/schemas/Position', description: Of the centroid from there}
              displacement_sigma: {$ref: '#/components/schemas/Position'}
              enu: {$ref: '#/components/schemas/Position', description: 'The displacement as east, north and up, if the target is geocentric'}
              angle_deg: {type: number}
              scale_ppm: {type: number}

    FitReply:
      type: object
      required: [method, transform, statistics, convergence, warnings]
      properties:
        model: {type: string}
        method: {type: string}
        transform: {$ref: '#/components/schemas/Transform'}
        helmert: {$ref: '#/components/schemas/Parameters'}
        significance:
          type: object
          additionalProperties: {type: [number, 'null']}
          description: For each parameter of `helmert` or of a site, the probability of so large a value if it were not needed; null if it is held
        molodensky_badekas:
          type: object
          description: The same transform about the control's centroid, with the angles and the scale of `helmert`
          properties:
            pivot: {$ref: '#/components/schemas/Position'}
            tx_m: {type: number}
            ty_m: {type: number}
            tz_m: {type: number}
            sigma: {$ref: '#/components/schemas/ParameterSigmas'}
            proj: {type: string}
        statistics: {$ref: '#/components/schemas/Statistics'}
        convergence: {$ref: '#/components/schemas/Convergence'}
        noise_covariance: {$ref: '#/components/schemas/Matrix', description: 'With noise=estimated, that of a residual of unit weight'}
        residuals: {type: array, items: {$ref: '#/components/schemas/Residual'}, description: In input order}
        blocks: {$ref: '#/components/schemas/Blocks'}
        unmatched: {$ref: '#/components/schemas/Unmatched'}
        epoch: {type: string, description: The date to which positions were moved}
        units: {$ref: '#/components/schemas/Units'}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    TransformReply:
      type: object
      required: [transform, warnings]
      properties:
        transform: {$ref: '#/components/schemas/Transform'}
        helmert: {$ref: '#/components/schemas/Parameters', description: Present if the transform has rates}
        units: {$ref: '#/components/schemas/Units'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    MovedPoints:
      type: object
      required: [points]
      properties:
        points:
          type: array
          items:
            type: object
            required: [id, position, covariance, rms]
            properties:
              id: {type: string}
              position: {type: [array, 'null'], items: {type: [number, 'null']}, description: 'East, north and up on a grid, and otherwise x, y and z. For latitudes it is Earth-centred, and null if there is no height'}
              covariance: {$ref: '#/components/schemas/Matrix', description: Due to the transform and to the point}
              rms: {type: number, description: The root of its trace}
              epoch: {type: [string, 'null'], format: date-time, description: 'Its own date, if the points have dates'}
              velocity: {type: [array, 'null'], items: {type: number}, description: 'If the transform has rates, and the points have velocities'}
              latitude: {type: number, description: If the target or output_crs is geographic}
              longitude: {type: number}
              height: {type: [number, 'null']}
        unit: {type: string, description: 'Of the positions, if it is known'}
        crs: {type: string, description: 'Of the results, if they have one'}
    AlignReply:
      allOf:
        - $ref: '#/components/schemas/FitReply'
        - $ref: '#/components/schemas/MovedPoints'
        - type: object
          properties:
            worst_point:
              type: object
              description: The new point with the largest predicted error; absent if neither sigmas nor residuals show the noise
              properties:
                id: {type: string}
                rms: {type: number}
    ApplyReply:
      type: object
      required: [warnings]
      allOf: [{$ref: '#/components/schemas/MovedPoints'}]
      properties:
        operation:
          type: object
          description: "What a code in `helmert` stood for, and the systems that the points went from and to"
          properties: {name: {type: string}, from: {type: string}, to: {type: string}}
        boundary_rms: {type: number, description: The mean rms at the corners of the box}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    CompareReply:
      type: object
      required: [difference, error, chi_square, degrees_of_freedom, p_value, compatible, warnings]
      properties:
        difference: {$ref: '#/components/schemas/Transform', description: 'The second, followed by the inverse of the first'}
        error: {$ref: '#/components/schemas/Vector', description: "The same as [dt, dr, ds], about the difference's pivot"}
        chi_square: {type: [number, 'null'], description: Null if they differ where neither is uncertain}
        degrees_of_freedom: {type: integer}
        p_value: {type: number}
        compatible: {type: boolean}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    ValidateReply:
      type: object
      required: [validation_index, predicted_covariance, empirical_covariance, warnings]
      properties:
        validation_index: {type: [number, 'null'], description: Real errors over predicted ones; null for noise-free data}
        halves: {type: string, enum: [random, stretches], description: 'How they were drawn: record by record, or as stretches of time if the errors drift'}
        independent_index: {type: [number, 'null'], description: 'With stretches: the index of sigmas that take the errors for independent'}
        features: {type: string, enum: [points, frames]}
        splits: {type: integer, description: Those in which both halves could be fitted}
        pairs_per_half: {type: integer}
        pivot: {$ref: '#/components/schemas/Position'}
        predicted_covariance: {$ref: '#/components/schemas/Matrix', description: "Of a fit to one half, about the pivot"}
        empirical_covariance: {$ref: '#/components/schemas/Matrix', description: "The same, from the halves' differences"}
        unmatched: {$ref: '#/components/schemas/Unmatched'}
        epoch: {type: string}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    BatchReply:
      type: object
      required: [responses, warnings]
      properties:
        responses:
          type: array
          items:
            type: object
            required: [status, body]
            properties:
              status: {type: integer}
              body: {description: "The route's reply or problem document; a string if it asked for CSV or text"}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    About:
      type: object
      required: [name, version, vector_instructions, limits]
      properties:
        name: {type: string}
        version: {type: string}
        vector_instructions: {type: string, examples: [avx512, avx2, baseline]}
        limits: {type: object, additionalProperties: {type: number}}

    Problem:
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code:
          type: string
          examples: [malformed, invalid, too_few_points, invalid_covariance, degenerate, no_consensus, unauthorized, not_found, method_not_allowed, too_large, unsupported_media_type, overloaded, shutting_down, deadline_exceeded]
        detail: {type: string, description: 'What is wrong, where, and how to mend it'}
        pointer: {type: string, description: A JSON Pointer into the request}
        line: {type: integer, description: 'In a file or in JSON text, from 1'}
        id: {type: string, description: The record at fault}

    # ---- Monitoring ----
    NetworksReply:
      type: object
      required: [networks, warnings]
      properties:
        networks:
          type: array
          items:
            type: object
            properties:
              name: {type: string}
              status: {type: string, enum: [ok, failed]}
              newest: {type: [string, 'null'], format: date-time, description: The date of its newest data}
              stations: {type: integer}
              ok: {type: integer, description: 'Stations in this state, and so for the next three'}
              alarm: {type: integer}
              learning: {type: integer}
              stale: {type: integer}
              files: {type: integer}
              skipped_files: {type: integer, description: Those that were not read whole}
              detail: {type: [string, 'null'], description: Why it failed}
        warnings: {$ref: '#/components/schemas/Warnings'}
    SeriesViewOptions:
      allOf:
        - type: object
          properties:
            table: {type: string, enum: [stations, alarms, steps, velocities, positions], description: 'The only table to return; CSV needs one, and by default takes the stations'}
            positions: {type: boolean, default: false, description: Whether JSON has the table of positions beside the others}
            id: {type: array, items: {$ref: '#/components/schemas/Id'}, description: The stations to return; by default all}
            from: {$ref: '#/components/schemas/Date', description: 'The first date of the alarms, steps and positions to return'}
            to: {$ref: '#/components/schemas/Date', description: The last date of those}
        - $ref: '#/components/schemas/CommonOptions'
    SeriesOptions:
      allOf:
        - type: object
          properties:
            limit:
              anyOf: [{type: number}, {type: array, items: {type: number}, minItems: 1, maxItems: 2}]
              description: 'A bound on displacement in metres, or two: horizontal and vertical'
            stable: {type: array, items: {$ref: '#/components/schemas/Id'}, description: The stations that the others are judged against; by default all}
            sensitivity: {type: number, minimum: 0.1, maximum: 3, default: 1, description: 'Above 1 finds smaller changes, at the price of more false alarms'}
            window: {type: integer, minimum: 10, maximum: 2000, default: 30, description: 'The readings whose median predicts the next, and that a new station learns from'}
            scatter_window: {type: integer, minimum: 10, maximum: 100000, default: 180, description: "The readings that a station's scatter remembers"}
            creep_window: {type: integer, minimum: 10, maximum: 10000, default: 90, description: "The readings over which creep is measured; unless given, sparse stations take those of 90 days"}
            confirmations: {type: integer, minimum: 1, maximum: 10, default: 3, description: The readings in a row that it takes to raise an alarm}
            series_format: {$ref: '#/components/schemas/FileFormat'}
            series_columns: {$ref: '#/components/schemas/Columns'}
            series_sheet: {$ref: '#/components/schemas/Sheet'}
            series_dates: {$ref: '#/components/schemas/DateOrder'}
            series_crs: {$ref: '#/components/schemas/Crs'}
            series_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            series_unit: {$ref: '#/components/schemas/Unit'}
            series_axes: {$ref: '#/components/schemas/Axes'}
            series_heights: {$ref: '#/components/schemas/Heights'}
            series_psd: {$ref: '#/components/schemas/PostSeismicModels'}
            series_constraints: {$ref: '#/components/schemas/Constraints'}
        - $ref: '#/components/schemas/SeriesViewOptions'
    SeriesFile:
      type: object
      required: [text]
      properties:
        text: {type: string}
        name: {type: string, description: "The file's name, which names the station if the file does not"}
    SeriesRow:
      type: object
      description: A flat row. x, y and z, or a point's members, may stand for east, north and up
      properties:
        id: {$ref: '#/components/schemas/Id'}
        date: {$ref: '#/components/schemas/Date'}
        east: {$ref: '#/components/schemas/Figure'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        sigma_east: {$ref: '#/components/schemas/Figure'}
        sigma_north: {$ref: '#/components/schemas/Figure'}
        sigma_up: {$ref: '#/components/schemas/Figure'}
    SeriesRequest:
      allOf:
        - type: object
          required: [series]
          properties:
            series:
              description: "The stations' positions through time"
              anyOf:
                - {type: array, items: {anyOf: [{$ref: '#/components/schemas/SeriesRow'}, {$ref: '#/components/schemas/Point'}, {$ref: '#/components/schemas/SeriesFile'}]}}
                - $ref: '#/components/schemas/SeriesFile'
            known_steps:
              description: Jumps that are explained. The id * stands for every station
              anyOf:
                - type: array
                  items: {type: object, required: [id, date], properties: {id: {$ref: '#/components/schemas/Id'}, date: {$ref: '#/components/schemas/Date'}}}
                - $ref: '#/components/schemas/Text'
        - $ref: '#/components/schemas/SeriesOptions'
    SeriesForm:
      allOf:
        - type: object
          required: [series]
          properties:
            series: {type: array, items: {$ref: '#/components/schemas/File'}, description: A part for each file}
            known_steps: {type: array, items: {$ref: '#/components/schemas/File'}, description: "NGL's catalogue, SINEX discontinuities, or ids and dates"}
        - $ref: '#/components/schemas/SeriesOptions'
    SeriesStation:
      type: object
      required: [id, state, last]
      properties:
        id: {type: string}
        state: {type: string, enum: [ok, alarm, learning, stale]}
        alarmed: {type: boolean, description: 'Whether it has an active alarm, even if it has since gone stale'}
        first: {type: string, format: date-time}
        last: {type: string, format: date-time}
        readings: {type: integer}
        departure_east: {$ref: '#/components/schemas/Figure', description: 'The last reading less its prediction'}
        departure_north: {$ref: '#/components/schemas/Figure'}
        departure_up: {$ref: '#/components/schemas/Figure'}
        scatter_east: {$ref: '#/components/schemas/Figure', description: 'Of recent departures'}
        scatter_north: {$ref: '#/components/schemas/Figure'}
        scatter_up: {$ref: '#/components/schemas/Figure'}
        smallest_step_east: {$ref: '#/components/schemas/Figure', description: 'Along this axis alone, that would raise an alarm now'}
        smallest_step_north: {$ref: '#/components/schemas/Figure'}
        smallest_step_up: {$ref: '#/components/schemas/Figure'}
        latitude: {$ref: '#/components/schemas/Figure'}
        longitude: {$ref: '#/components/schemas/Figure'}
        x: {$ref: '#/components/schemas/Figure', description: "With no latitude, the east of its first position on the input's grid. Null for displacements"}
        y: {$ref: '#/components/schemas/Figure', description: 'The north of that'}
    SeriesAlarm:
      type: object
      required: [id, kind, onset, raised, cleared]
      properties:
        id: {type: string}
        kind: {type: string, enum: [step, creep, limit]}
        onset: {type: string, format: date-time}
        raised: {type: string, format: date-time}
        cleared: {type: [string, 'null'], format: date-time, description: Null while it is active}
        east: {$ref: '#/components/schemas/Figure', description: 'Its size when it was raised'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        network_wide: {type: boolean, description: Whether the network as a whole moved too}
    SeriesStep:
      type: object
      required: [id, date, known]
      properties:
        id: {type: string}
        date: {type: string, format: date-time}
        east: {$ref: '#/components/schemas/Figure'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        sigma_east: {$ref: '#/components/schemas/Figure'}
        sigma_north: {$ref: '#/components/schemas/Figure'}
        sigma_up: {$ref: '#/components/schemas/Figure'}
        known: {type: boolean}
    SeriesVelocity:
      type: object
      required: [id, span]
      properties:
        id: {type: string}
        east: {$ref: '#/components/schemas/Figure', description: 'By MIDAS, in the frame of the input'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        sigma_east: {$ref: '#/components/schemas/Figure'}
        sigma_north: {$ref: '#/components/schemas/Figure'}
        sigma_up: {$ref: '#/components/schemas/Figure'}
        first: {type: string, format: date-time}
        last: {type: string, format: date-time}
        span: {type: number, description: In years}
        reason: {type: [string, 'null'], description: Why there is no velocity}
    SeriesPosition:
      type: object
      required: [id, date]
      properties:
        id: {type: string}
        date: {type: string, format: date-time}
        east: {$ref: '#/components/schemas/Figure', description: 'From the first reading'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        departure_east: {$ref: '#/components/schemas/Figure', description: 'From what earlier readings predicted'}
        departure_north: {$ref: '#/components/schemas/Figure'}
        departure_up: {$ref: '#/components/schemas/Figure'}
    SeriesReply:
      type: object
      required: [summary, warnings]
      properties:
        summary:
          type: object
          description: The date of the newest data, and how many stations there are in all and in each state
          properties:
            newest: {type: [string, 'null'], format: date-time}
            stations: {type: integer}
            ok: {type: integer}
            alarm: {type: integer}
            learning: {type: integer}
            stale: {type: integer}
        stations: {type: array, items: {$ref: '#/components/schemas/SeriesStation'}}
        alarms: {type: array, items: {$ref: '#/components/schemas/SeriesAlarm'}}
        steps: {type: array, items: {$ref: '#/components/schemas/SeriesStep'}}
        velocities: {type: array, items: {$ref: '#/components/schemas/SeriesVelocity'}}
        positions: {type: array, items: {$ref: '#/components/schemas/SeriesPosition'}, description: Only when asked for}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {description: As in the request}

    MonitorOptions:
      allOf:
        - type: object
          properties:
            stable: {type: array, minItems: 1, items: {$ref: '#/components/schemas/Id'}, description: The ids that define the datum; by default all}
            exclude: {type: array, items: {$ref: '#/components/schemas/Id'}, description: Ids that get a displacement but no say}
            times: {type: array, items: {$ref: '#/components/schemas/Date'}, description: 'The date of each epoch, in place of its own'}
            model: {type: string, enum: [similarity, rigid, rotation, translation, translation_scale, levelled, levelled_scale, none], default: similarity, description: Which parameters are estimated; none gives plain differences}
            fixed: {type: object, additionalProperties: {type: number}, description: 'Geodetic parameters to hold at a value, by their names in `helmert`'}
            robust: {type: string, enum: [none, huber, tukey, chi_square, ransac], default: tukey, description: How stations that moved are kept out of the datum}
            correlations: {type: boolean, default: true, description: Whether covariances between points are used}
            table: {type: string, enum: [epochs, displacements, rates, velocities], default: epochs, description: The table that CSV returns}
            reference_format: {$ref: '#/components/schemas/FileFormat'}
            reference_columns: {$ref: '#/components/schemas/Columns'}
            reference_sheet: {$ref: '#/components/schemas/Sheet'}
            reference_dates: {$ref: '#/components/schemas/DateOrder'}
            reference_crs: {$ref: '#/components/schemas/Crs'}
            reference_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            reference_unit: {$ref: '#/components/schemas/Unit'}
            reference_axes: {$ref: '#/components/schemas/Axes'}
            reference_heights: {$ref: '#/components/schemas/Heights'}
            reference_psd: {$ref: '#/components/schemas/PostSeismicModels'}
            reference_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
            reference_constraints: {$ref: '#/components/schemas/Constraints'}
            reference_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
            reference_velocities: {$ref: '#/components/schemas/VelocityTable'}
            epochs_format: {$ref: '#/components/schemas/FileFormat'}
            epochs_columns: {$ref: '#/components/schemas/Columns'}
            epochs_sheet: {$ref: '#/components/schemas/Sheet'}
            epochs_dates: {$ref: '#/components/schemas/DateOrder'}
            epochs_crs: {$ref: '#/components/schemas/Crs'}
            epochs_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            epochs_unit: {$ref: '#/components/schemas/Unit'}
            epochs_axes: {$ref: '#/components/schemas/Axes'}
            epochs_heights: {$ref: '#/components/schemas/Heights'}
            epochs_psd: {$ref: '#/components/schemas/PostSeismicModels'}
            epochs_psd_included: {$ref: '#/components/schemas/PostSeismicIncluded'}
            epochs_constraints: {$ref: '#/components/schemas/Constraints'}
            epochs_discontinuities: {$ref: '#/components/schemas/Discontinuities'}
            epochs_velocities: {$ref: '#/components/schemas/VelocityTable'}
        - $ref: '#/components/schemas/MethodOption'
        - $ref: '#/components/schemas/NoiseOption'
        - $ref: '#/components/schemas/AlphaOption'
        - $ref: '#/components/schemas/TuningOptions'
        - $ref: '#/components/schemas/IterationOptions'
        - $ref: '#/components/schemas/ResultOptions'
        - $ref: '#/components/schemas/UncertaintyOptions'
        - $ref: '#/components/schemas/CommonOptions'
    MonitorRequest:
      allOf:
        - type: object
          required: [epochs]
          properties:
            reference: {$ref: '#/components/schemas/List', description: 'What each epoch is compared with. By default, or if this is a series too, the earliest date that has the most stations'}
            epochs:
              description: The epochs, or one list whose ids recur at different dates
              anyOf:
                - $ref: '#/components/schemas/List'
                - type: array
                  minItems: 1
                  items:
                    anyOf:
                      - type: object
                        required: [points]
                        properties:
                          time: {$ref: '#/components/schemas/Date', description: "By default that in `times`, or else the middle of the points' epochs"}
                          points: {$ref: '#/components/schemas/List'}
                      - $ref: '#/components/schemas/List'
        - $ref: '#/components/schemas/MonitorOptions'
    MonitorForm:
      allOf:
        - type: object
          required: [epochs]
          properties:
            reference: {$ref: '#/components/schemas/File'}
            epochs: {type: array, items: {$ref: '#/components/schemas/File'}, description: A part for each epoch or series}
        - $ref: '#/components/schemas/MonitorOptions'

    Figure: {type: [number, 'null']}
    MonitorEpoch:
      type: object
      description: Its figures are null unless its status is ok
      required: [time, status, tx_m, ty_m, tz_m, rx_arcsec, ry_arcsec, rz_arcsec, scale_ppm, variance_factor, rms, moved]
      properties:
        time: {type: [string, 'null'], format: date-time}
        status: {type: string, description: "ok, or the code of the epoch's problem"}
        tx_m: {$ref: '#/components/schemas/Figure'}
        ty_m: {$ref: '#/components/schemas/Figure'}
        tz_m: {$ref: '#/components/schemas/Figure'}
        rx_arcsec: {$ref: '#/components/schemas/Figure'}
        ry_arcsec: {$ref: '#/components/schemas/Figure'}
        rz_arcsec: {$ref: '#/components/schemas/Figure'}
        scale_ppm: {$ref: '#/components/schemas/Figure'}
        sigma_tx_m: {$ref: '#/components/schemas/Figure'}
        sigma_ty_m: {$ref: '#/components/schemas/Figure'}
        sigma_tz_m: {$ref: '#/components/schemas/Figure'}
        sigma_rx_arcsec: {$ref: '#/components/schemas/Figure'}
        sigma_ry_arcsec: {$ref: '#/components/schemas/Figure'}
        sigma_rz_arcsec: {$ref: '#/components/schemas/Figure'}
        sigma_scale_ppm: {$ref: '#/components/schemas/Figure'}
        variance_factor: {$ref: '#/components/schemas/Figure'}
        rms: {$ref: '#/components/schemas/Figure'}
        moved: {type: [integer, 'null'], description: How many stations moved}
        stations: {type: [integer, 'null'], description: How many are in the reference too}
        stations_used: {type: [integer, 'null'], description: How many define the transform}
        unmatched: {type: [integer, 'null'], description: How many the reference lacks}
        file: {type: [string, 'null']}
        warnings: {type: [string, 'null'], description: 'The codes of its warnings, with spaces between them'}
        detail: {type: [string, 'null'], description: What is wrong with it}
    StationMotion:
      type: object
      description: East, north and up if the reference is geocentric, and else dx, dy and, in 3-D, dz
      required: [id]
      properties:
        id: {type: string, description: As in the reference}
        east: {$ref: '#/components/schemas/Figure'}
        north: {$ref: '#/components/schemas/Figure'}
        up: {$ref: '#/components/schemas/Figure'}
        dx: {$ref: '#/components/schemas/Figure'}
        dy: {$ref: '#/components/schemas/Figure'}
        dz: {$ref: '#/components/schemas/Figure'}
        sigma_east: {$ref: '#/components/schemas/Figure'}
        sigma_north: {$ref: '#/components/schemas/Figure'}
        sigma_up: {$ref: '#/components/schemas/Figure'}
        sigma_dx: {$ref: '#/components/schemas/Figure'}
        sigma_dy: {$ref: '#/components/schemas/Figure'}
        sigma_dz: {$ref: '#/components/schemas/Figure'}
    MonitorDisplacement:
      allOf:
        - $ref: '#/components/schemas/StationMotion'
        - type: object
          required: [time, p_value, moved, used]
          properties:
            time: {type: string, format: date-time}
            p_value: {type: [number, 'null'], description: Of its test against the others; null if they are too few}
            moved: {type: boolean}
            used: {type: boolean, description: Whether it helped to define the transform}
    MonitorVelocity:
      description: The slope of a station's displacements, per year; null with fewer than two times
      allOf:
        - $ref: '#/components/schemas/StationMotion'
        - type: object
          required: [epochs, epochs_moved, first_moved]
          properties:
            epochs: {type: integer}
            epochs_moved: {type: integer}
            first_moved: {type: [string, 'null'], format: date-time}
    MonitorRate:
      type: object
      required: [parameter, rate, sigma]
      properties:
        parameter: {type: string, enum: [tx_m, ty_m, tz_m, rx_arcsec, ry_arcsec, rz_arcsec, scale_ppm]}
        rate: {$ref: '#/components/schemas/Figure', description: Per year; null with fewer than two times}
        sigma: {$ref: '#/components/schemas/Figure'}
    MonitorReply:
      type: object
      required: [model, method, convention, epochs, rates, velocities, warnings]
      properties:
        model: {type: string}
        method: {type: string}
        convention: {$ref: '#/components/schemas/Convention'}
        unit: {type: string, description: 'Of all lengths, if an epoch states one or is Earth-centred'}
        reference_time: {type: string, format: date-time, description: 'The date that serves as the reference, if that came from a series'}
        epochs: {type: array, items: {$ref: '#/components/schemas/MonitorEpoch'}, description: 'In input order, and then those of any series in order of time'}
        displacements: {type: array, items: {$ref: '#/components/schemas/MonitorDisplacement'}, description: Absent if residuals is false}
        rates: {type: array, items: {$ref: '#/components/schemas/MonitorRate'}}
        velocities: {type: array, items: {$ref: '#/components/schemas/MonitorVelocity'}}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    # ---- Cameras ----
    Projection:
      description: A 3x4 matrix of any scale, which holds the intrinsics and the pose
      anyOf: [{$ref: '#/components/schemas/Matrix'}, {$ref: '#/components/schemas/Vector'}]
    Camera:
      description: >-
        It looks along z, with y down. A point (x, y, 1), distorted to (u, v), is seen at the pixel
        (fx u + skew v + cx, fy v + cy).
      anyOf:
        - $ref: '#/components/schemas/Projection'
        - $ref: '#/components/schemas/Calibration'
        - type: object
          anyOf: [{required: [fx, fy, cx, cy]}, {required: [projection]}, {required: [text]}]
          properties:
            fx: {type: number, exclusiveMinimum: 0, description: In pixels}
            fy: {type: number, exclusiveMinimum: 0}
            cx: {type: number}
            cy: {type: number}
            skew: {type: number, default: 0}
            distortion:
              type: array
              items: {type: number}
              maxItems: 14
              description: >-
                OpenCV's [k1, k2, p1, p2, k3] or the first few, and then the rational model's k4, k5 and k6; or a
                fisheye's [k1, k2, k3, k4]
            model: {$ref: '#/components/schemas/LensModel'}
            text: {$ref: '#/components/schemas/Calibration', description: In place of the intrinsics and the distortion}
            pose: {$ref: '#/components/schemas/Transform', description: From world to camera; only triangulation uses it}
            projection: {$ref: '#/components/schemas/Projection'}
    Calibration: {type: string, description: "OpenCV's or ROS's calibration YAML, or one of COLMAP's camera lines"}
    LensModel: {type: string, enum: [standard, rational, fisheye], description: 'Without it, eight terms of distortion are rational and fewer are standard'}
    CameraFile: {type: string, format: binary, description: JSON; one camera may also be a Calibration}
    PixelData:
      allOf:
        - $ref: '#/components/schemas/TwoLists'
        - type: object
          properties:
            pairs: {$ref: '#/components/schemas/Pairs', description: 'Sources with their pixels, in one list'}
    PixelOptions:
      allOf:
        - type: object
          properties:
            sigma: {$ref: '#/components/schemas/Sigma', description: 'That of each pixel that has no other; for triangulation, 1 by default'}
            source_format: {$ref: '#/components/schemas/FileFormat'}
            source_columns: {$ref: '#/components/schemas/Columns'}
            source_sheet: {$ref: '#/components/schemas/Sheet'}
            source_dates: {$ref: '#/components/schemas/DateOrder'}
            source_crs: {$ref: '#/components/schemas/Crs'}
            source_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            source_unit: {$ref: '#/components/schemas/Unit'}
            source_axes: {$ref: '#/components/schemas/Axes'}
            source_heights: {$ref: '#/components/schemas/Heights'}
            target_format: {$ref: '#/components/schemas/FileFormat'}
            target_columns: {$ref: '#/components/schemas/Columns'}
            target_sheet: {$ref: '#/components/schemas/Sheet'}
            target_dates: {$ref: '#/components/schemas/DateOrder'}
            target_crs: {$ref: '#/components/schemas/Crs'}
            target_ellipsoid: {$ref: '#/components/schemas/Ellipsoid'}
            target_unit: {$ref: '#/components/schemas/Unit'}
            target_axes: {$ref: '#/components/schemas/Axes'}
            target_heights: {$ref: '#/components/schemas/Heights'}
        - $ref: '#/components/schemas/UncertaintyOptions'
        - $ref: '#/components/schemas/PairTableOptions'
        - $ref: '#/components/schemas/CommonOptions'
    CameraFitOptions:
      allOf:
        - type: object
          properties:
            camera_model: {$ref: '#/components/schemas/LensModel', description: The lens model of a camera that names none}
            exclude: {type: array, items: {$ref: '#/components/schemas/Id'}, description: Ids that get a residual but no say}
            residuals: {type: boolean, default: true, description: Whether the reply lists each pair}
            initial:
              anyOf: [{type: string, enum: [closed_form, identity]}, {$ref: '#/components/schemas/Transform'}]
              description: A start, which decides between poses that fit about equally well
            max_iterations: {type: integer, minimum: 1, maximum: 100000, description: 'The most iterations: 100, or 1000 for depth_scaling and 20000 for depth_projection'}
            tolerance: {type: number, minimum: 0, maximum: 1, default: 1.0e-6, description: 'The step that ends iteration, in standard deviations of the estimate'}
        - $ref: '#/components/schemas/NoiseOption'
        - $ref: '#/components/schemas/RobustOption'
        - $ref: '#/components/schemas/AlphaOption'
        - $ref: '#/components/schemas/TuningOptions'
        - $ref: '#/components/schemas/PixelOptions'

    TriangulateOptions: {$ref: '#/components/schemas/PixelOptions'}
    TriangulateRequest:
      allOf:
        - type: object
          required: [cameras]
          properties:
            cameras: {type: array, items: {$ref: '#/components/schemas/Camera'}, minItems: 2, maxItems: 2, description: Each with a pose or as a projection}
        - $ref: '#/components/schemas/PixelData'
        - $ref: '#/components/schemas/TriangulateOptions'
    TriangulateForm:
      allOf:
        - {type: object, properties: {cameras: {$ref: '#/components/schemas/CameraFile'}}}
        - $ref: '#/components/schemas/PointFiles'
        - $ref: '#/components/schemas/TriangulateOptions'
    TriangulateReply:
      type: object
      required: [points, warnings]
      properties:
        points:
          type: array
          items:
            type: object
            required: [id, position, covariance, reprojection_error, status]
            properties:
              id: {type: string}
              position: {type: [array, 'null'], items: {type: number}, description: In the world's frame}
              covariance: {type: [array, 'null'], items: {$ref: '#/components/schemas/Vector'}, description: Due to the noise of the two pixels}
              reprojection_error: {type: [number, 'null'], description: 'The root mean square over the two images, in pixels'}
              status: {type: string, description: 'ok, or why the rest is null: behind_camera, at_infinity, on_baseline or outside_lens'}
        unmatched: {$ref: '#/components/schemas/Unmatched'}
        inputs: {$ref: '#/components/schemas/Inputs'}
        warnings: {$ref: '#/components/schemas/Warnings'}
        meta: {}

    CameraPoseOptions:
      allOf:
        - type: object
          properties:
            method: {type: string, enum: [maximum_likelihood, linearized, depth_scaling, depth_projection], default: maximum_likelihood, description: The algorithm}
        - $ref: '#/components/schemas/CameraFitOptions'
    CameraPoseRequest:
      allOf:
        - type: object
          required: [camera]
          properties:
            camera: {$ref: '#/components/schemas/Camera'}
        - $ref: '#/components/schemas/PixelData'
        - $ref: '#/components/schemas/CameraPoseOptions'
    CameraPoseForm:
      allOf:
        - {type: object, properties: {camera: {$ref: '#/components/schemas/CameraFile'}}}
        - $ref: '#/components/schemas/PointFiles'
        - $ref: '#/components/schemas/CameraPoseOptions'
    CameraPoseReply:
      allOf:
        - $ref: '#/components/schemas/FitReply'
        - type: object
          properties:
            alternatives:
              type: array
              description: The other poses that fit about as well, if there are any
              items:
                type: object
                required: [transform, cost]
                properties:
                  transform: {$ref: '#/components/schemas/Transform'}
                  cost: {type: number}

    RelativePoseOptions:
      allOf:
        - type: object
          properties:
            method: {type: string, enum: [maximum_likelihood, linear], default: maximum_likelihood, description: The algorithm}
        - $ref: '#/components/schemas/CameraFitOptions'
    RelativePoseRequest:
      allOf:
        - type: object
          properties:
            camera: {$ref: '#/components/schemas/Camera', description: That of both views}
            source_camera: {$ref: '#/components/schemas/Camera', description: "The first view's, if they differ"}
            target_camera: {$ref: '#/components/schemas/Camera', description: The second view's}
        - $ref: '#/components/schemas/PixelData'
        - $ref: '#/components/schemas/RelativePoseOptions'
    RelativePoseForm:
      allOf:
        - type: object
          properties:
            camera: {$ref: '#/components/schemas/CameraFile'}
            source_camera: {$ref: '#/components/schemas/CameraFile'}
            target_camera: {$ref: '#/components/schemas/CameraFile'}
        - $ref: '#/components/schemas/PointFiles'
        - $ref: '#/components/schemas/RelativePoseOptions'
    RelativePoseReply:
      allOf:
        - $ref: '#/components/schemas/CameraPoseReply'
        - type: object
          required: [essential_matrix]
          properties:
            essential_matrix: {$ref: '#/components/schemas/Matrix', description: "[t]x R, for which second' E first = 0 with the rays (x, y, 1)"}
