# From the root of a clone: docker build -f docs/recipes/Dockerfile -t simrun .
FROM golang:1.25 AS build
COPY . /src
WORKDIR /src
RUN CGO_ENABLED=0 go build -trimpath -o /simrun ./cmd/simrun

FROM busybox:stable
COPY --from=build /simrun /bin/simrun
