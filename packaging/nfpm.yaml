# The script build sets the variables, and runs nfpm in the tree that it has staged.
name: auditor
version: ${VERSION}
arch: ${ARCH}
section: admin
maintainer: ${MAINTAINER}
description: |
  offline replay and audit analyzer for Wireless Emergency Alerts
  It reads a carrier's logs and captures, replays each alert through a
  reference model, and reports violations and latency with their evidence.
contents:
  - { src: bin/auditor, dst: /usr/bin/auditor }
  - { src: lib/systemd/system/*, dst: /usr/lib/systemd/system/ }
  - { src: lib/sysusers.d/auditor.conf, dst: /usr/lib/sysusers.d/auditor.conf }
  - { src: share/man/man1/auditor.1.gz, dst: /usr/share/man/man1/auditor.1.gz }
  - { src: share/bash-completion/completions/auditor, dst: /usr/share/bash-completion/completions/auditor }
  - { src: share/fish/vendor_completions.d/auditor.fish, dst: /usr/share/fish/vendor_completions.d/auditor.fish }
  - { src: share/zsh/site-functions/_auditor, dst: /usr/share/zsh/vendor-completions/_auditor, packager: deb }
  - { src: share/zsh/site-functions/_auditor, dst: /usr/share/zsh/site-functions/_auditor, packager: rpm }
  - { src: share/doc/auditor, dst: /usr/share/doc/auditor, type: tree }
overrides:
  deb:
    depends: ["libc6 (>= ${GLIBC})", "libstdc++6 (>= ${GCC})"]
  rpm:
    depends: ["glibc >= ${GLIBC}", "libstdc++.so.6(GLIBCXX_${GLIBCXX})(64bit)"]
rpm:
  buildhost: localhost
