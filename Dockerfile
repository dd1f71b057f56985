FROM docker.io/library/golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum main.go ./
COPY internal internal
# The build fetches only the modules that the program needs, and not the tests'.
RUN CGO_ENABLED=0 go build -trimpath -buildvcs=false -ldflags='-s -w' -o /verpack .

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /verpack /verpack
# There is no USER, since the runner's files are open only to root. And there is
# no shell, which would drop the inputs that have a hyphen in their name.
ENTRYPOINT ["/verpack"]
