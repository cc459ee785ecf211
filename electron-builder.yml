# Packages the demo. `npm run dist` bundles it into out/demo first.
appId: org.prefdict.notes
productName: Notes
directories:
  app: out/demo
  output: out/packaged
npmRebuild: false
publish: null
linux:
  target: AppImage
  category: Utility
  executableName: notes
mac:
  target: dmg
  category: public.app-category.productivity
win:
  target: nsis
