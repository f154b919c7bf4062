# Builds the sdist, and from it a wheel for each system. pyproject.toml says which Pythons, and how
# each wheel is tested. Nothing is published: the files are left as the run's artifacts.
name: Wheels

on:
  workflow_dispatch:
  pull_request:
    paths: [.github/workflows/wheels.yml, CMakeLists.txt, cmake/**, pyproject.toml]
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: pipx run build --sdist
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist/*.tar.gz

  wheels:
    needs: sdist
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-latest]
    steps:
      - uses: actions/download-artifact@v5
        with:
          name: sdist
      - name: Unpack the sdist
        run: tar --extract --strip-components=1 --file pairalign-*.tar.gz
        shell: bash
      - run: pipx run "cibuildwheel~=4.4"
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.runner }}
          path: wheelhouse/*.whl
