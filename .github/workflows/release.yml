# Builds every package and both images. A tag such as v1.2.3 also gets a draft release with them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  packages:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN # The tests under Wine make a network namespace.
    timeout-minutes: 90
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: scripts/package && scripts/package arm64 && scripts/package windows
      - name: The tag names the version that was built
        if: github.ref_type == 'tag'
        run: test "$(build/release/static/crevisim --version)" = "crevisim ${GITHUB_REF_NAME#v}"
      - run: scripts/test --all -R 'packages|windows' && scripts/test-arm64
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: build/packages/crevisim*
          if-no-files-found: error

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      matrix:
        architecture: [amd64, arm64]
    env:
      ARCHITECTURE: ${{ matrix.architecture }}
    steps:
      - uses: actions/checkout@v4
      - run: docker build --platform "linux/$ARCHITECTURE" --file docker/Dockerfile --tag crevisim .
      - run: docker save crevisim | gzip >"crevisim-image-$ARCHITECTURE.tar.gz"
        shell: bash
      - uses: actions/upload-artifact@v4
        with:
          name: image-${{ matrix.architecture }}
          path: crevisim-image-*.tar.gz
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [packages, image]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum crevisim* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" crevisim* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
