# For your project's .gitlab-ci.yml. Set CREVISIM_IMAGE to your own copy of the image, and CREVISIM_DEB to the
# address of your own copy of the package.
against-a-rack:
  services:
    - name: $CREVISIM_IMAGE
      alias: rack
      variables:
        CREVISIM_MODULES: GT-12DF,GT-226F
        CREVISIM_TOKEN: ci
  script:
    - ./run-my-tests --host rack --port 502

through-faults:
  script:
    - curl -fsSL -o crevisim.deb "$CREVISIM_DEB" && dpkg -i crevisim.deb
    - crevisim test scenarios --junit junit.xml -- ./my-client
  artifacts:
    when: always
    reports:
      junit: junit.xml
