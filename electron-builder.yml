appId: org.cachescope.app
productName: Cachescope
# Each platform's icon formats are made from this one.
icon: app/desktop/icon.png
artifactName: ${productName}-${version}-${os}-${arch}.${ext}
publish: null

directories:
  # Left out, this would default to app/.
  app: .
  output: release

files:
  - LICENSE
  - dist/**
  - "!dist/{.build,types,types-cjs}/**"
  - "!node_modules/better-sqlite3/{deps,src}/**"

# better-sqlite3 13 is a Node-API addon: its prebuilt binaries load in Electron as they are.
npmRebuild: false
asarUnpack:
  - "**/*.node"

fileAssociations:
  - ext: cachescope
    name: Cachescope cache
    description: Cachescope cache
    mimeType: application/x-cachescope
    role: Editor
    rank: Owner
  - ext: har
    name: HTTP Archive
    description: HTTP Archive
    mimeType: application/har+json
    role: Viewer
    rank: Alternate

# Cookie encryption stays off: the window has no cookies, and it would ask for the keyring at every start.
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  # Setting fuses breaks Electron's own signature, without which Apple silicon runs nothing.
  resetAdHocDarwinSignature: true

# Each platform drops the other platforms' SQLite binaries. Its list also names package.json,
# because a list of exclusions alone stands for "everything else".
linux:
  target: [AppImage]
  executableName: cachescope
  # Left out, this would put --no-sandbox into the AppImage's menu entry.
  executableArgs: []
  category: Development
  files:
    - package.json
    - "!node_modules/better-sqlite3/prebuilds/!(linux-${arch}.node)"
mac:
  target:
    - target: dmg
      arch: [arm64, x64]
  category: public.app-category.developer-tools
  files:
    - package.json
    - "!node_modules/better-sqlite3/prebuilds/!(darwin-${arch}.node)"
win:
  target: [nsis]
  files:
    - package.json
    - "!node_modules/better-sqlite3/prebuilds/!(win32-${arch}.node)"
nsis:
  # electron-builder supports file associations only in an installation for all users.
  perMachine: true
  oneClick: false
