# For your project's .github/workflows/. Set the variable CREVISIM_IMAGE to your own copy of the image.
# A private image also needs REGISTRY (its host), REGISTRY_USER and the secret REGISTRY_PASSWORD. For a public one,
# delete `credentials` and the step that logs in.
name: remote-io
on: [push, pull_request]

jobs:
  against-a-rack:
    runs-on: ubuntu-latest
    services:
      rack:
        image: ${{ vars.CREVISIM_IMAGE }}
        credentials:
          username: ${{ vars.REGISTRY_USER }}
          password: ${{ secrets.REGISTRY_PASSWORD }}
        env:
          CREVISIM_MODULES: GT-12DF,GT-226F
          CREVISIM_TOKEN: ci
        ports: ["502:502", "8502:8502"]
    steps:
      - uses: actions/checkout@v4
      - run: ./run-my-tests --host 127.0.0.1 --port 502

  through-faults:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: docker/login-action@v3
        with:
          registry: ${{ vars.REGISTRY }}
          username: ${{ vars.REGISTRY_USER }}
          password: ${{ secrets.REGISTRY_PASSWORD }}
      - name: Take the static program out of the image
        run: docker cp "$(docker create ${{ vars.CREVISIM_IMAGE }}):/usr/bin/crevisim" .
      - run: ./crevisim test scenarios --junit junit.xml -- ./my-client
