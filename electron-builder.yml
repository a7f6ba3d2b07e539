appId: org.cachescope.app
productName: Cachescope
icon: app/desktop/icon.png

directories:
  # Left out, this would default to app/.
  app: .
  output: release

files:
  - dist/**
  - "!dist/{.build,types}/**"
  - "!node_modules/better-sqlite3/{deps,src}/**"

# better-sqlite3 13 is a Node-API addon: its prebuilt binaries load in Electron as they are.
npmRebuild: false
asarUnpack:
  - "**/*.node"

publish: null

linux:
  target: [AppImage]
  executableName: cachescope
  category: Development
mac:
  target: [dmg]
  category: public.app-category.developer-tools
win:
  target: [nsis]
