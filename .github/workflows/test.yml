name: Test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, node: 22, electron: official }
          - { os: macos-latest, node: 22, electron: official }
          - { os: windows-latest, node: 22, electron: official }
          - { os: ubuntu-latest, node: 22, electron: registry, stage: e2e }
          - { os: ubuntu-latest, node: 22, electron: registry-25, stage: e2e }
          - { os: ubuntu-latest, node: 24, stage: unit }
          - { os: ubuntu-latest, node: 26, stage: unit }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    env:
      PREFDICT_ELECTRON: ${{ matrix.electron }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Install what Electron and its tests need
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb xauth xdotool openbox gnome-keyring libsecret-tools dbus libgtk-3-0t64 libnss3 libasound2t64 libgbm1
          # Chromium's sandbox, and the tests that mount a small disk, need user namespaces.
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: npm test -- ${{ matrix.stage }}
      - run: npm run test:windows
        if: ${{ runner.os == 'Windows' && !cancelled() }}
      - run: npm run test:fleet
        if: ${{ matrix.node == 24 && !cancelled() }}
      - run: npm test -- unit --mode=tooling
        if: ${{ matrix.node == 24 && !cancelled() }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.os }}-${{ matrix.node }}-${{ matrix.electron }}
          path: out/test-results
