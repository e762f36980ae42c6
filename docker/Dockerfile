# From the repository's root: docker build -f docker/Dockerfile -t crevisim .
# The base is only for building, and may be any Debian 12 or Ubuntu 24.04 image, or a later one.
# It builds for amd64 or arm64: `--platform linux/arm64` cross-compiles on amd64, without an emulator.
ARG BASE=debian:12-slim
# Podman 4.3 and Docker without BuildKit do not say what they run on.
ARG BUILDER

FROM --platform=${BUILDER:-${BUILDPLATFORM:-linux/amd64}} ${BASE} AS build
WORKDIR /source
COPY scripts/packages.sh scripts/
RUN bash -c 'source scripts/packages.sh && install_packages "${BUILD_PACKAGES[@]}" libcap2-bin'
COPY . .
ARG TARGETARCH
RUN packaging/image.sh "${TARGETARCH}"

FROM scratch
COPY --from=build /image/ /
COPY --from=build --chown=65532:65532 /volumes/ /var/lib/
USER 65532:65532
ENV PATH=/usr/bin \
    CREVISIM_BIND=0.0.0.0 \
    CREVISIM_TCP=502 \
    CREVISIM_UDP=502 \
    CREVISIM_STATE=/var/lib/crevisim
VOLUME /var/lib/crevisim
EXPOSE 502/tcp 502/udp 8502/tcp
HEALTHCHECK --interval=2s --timeout=2s --start-period=10s CMD ["/usr/bin/crevisim", "ctl", "health"]
ENTRYPOINT ["/usr/bin/crevisim"]
CMD ["run"]
