# Each layout is written as in .verpack.yml. A preset's numbers are fixed for good:
# add a new one and its rows in testdata/golden.txt, but never change one.
default:
  about: Android, iOS and most other stores
  example: 1.2.3-rc.1
  layout: {formula: major*1000000 + minor*10000 + patch*100 + pre, max: 2100000000}
counter:
  about: a build number that counts up
  example: 1.2.3+46
  layout: {formula: counter, max: 2100000000}
cordova:
  about: Cordova's versionCode
  layout: {formula: major*10000 + minor*100 + patch, max: 2100000000}
tauri:
  about: Tauri's versionCode
  layout: {formula: major*1000000 + minor*1000 + patch, max: 2100000000}
php:
  about: PHP_VERSION_ID
  example: 8.3.12
  layout: {formula: major*10000 + minor*100 + patch, lossy: [pre]}
mysql:
  about: MYSQL_VERSION_ID
  example: 8.4.2
  layout: {preset: php}
zstd:
  about: ZSTD_VERSION_NUMBER
  example: 1.5.6
  layout: {preset: php}
sqlite:
  about: SQLITE_VERSION_NUMBER
  example: 3.46.1
  layout: major*1000000 + minor*1000 + patch
nginx:
  about: nginx_version
  example: 1.27.2
  layout: {preset: sqlite}
postgres:
  about: PG_VERSION_NUM, since release 10
  example: 16.4
  layout: major*10000 + minor
boost:
  about: BOOST_VERSION
  example: 1.86.0
  layout: {formula: major*100000 + minor*100 + patch, lossy: [pre]}
curl:
  about: LIBCURL_VERSION_NUM
  example: 8.10.1
  layout: {formula: major<<16 | minor<<8 | patch, max: 0xffffff, lossy: [pre]}
qt:
  about: QT_VERSION
  example: 6.8.0
  layout: {preset: curl}
linux:
  about: LINUX_VERSION_CODE
  example: 6.6.52
  layout: {preset: curl, lossy: [patch, pre]}
zlib:
  about: ZLIB_VERNUM
  example: 1.3.1
  layout: {formula: major<<12 | minor<<8 | patch<<4 | revision, max: 0xffff, lossy: [pre]}
python:
  about: PY_VERSION_HEX
  example: 3.13.0rc1
  layout:
    formula: major<<24 | minor<<16 | patch<<8 | pre
    stages: {alpha: 0xA0, beta: 0xB0, rc: 0xC0, release: 0xF0}
    max: 0xffffffff
openssl1:
  about: OPENSSL_VERSION_NUMBER, before release 3
  example: 1.1.1w
  layout:
    formula: major<<28 | minor<<20 | patch<<12 | revision<<4 | pre
    stages: {dev: 0, beta: 0, release: 15}
    max: 0xffffffff
openssl3:
  about: OPENSSL_VERSION_NUMBER, since release 3
  example: 3.3.2
  layout: {formula: major<<28 | minor<<20 | patch<<4, max: 0xffffffff, lossy: [pre]}
xz:
  about: LZMA_VERSION
  example: 5.7.1beta
  layout:
    formula: major*10000000 + minor*10000 + patch*10 + pre
    stages: {alpha: 0, beta: 1, release: 2}
elasticsearch:
  about: Elasticsearch's version id
  example: 6.0.0-beta1
  layout:
    formula: major*1000000 + minor*10000 + patch*100 + pre
    stages: {alpha: 0, beta: 25, rc: 50, release: 99}
vulkan:
  about: VK_MAKE_API_VERSION
  example: 1.3.296
  layout: {formula: major<<22 | minor<<12 | patch, max: 0x1fffffff}
zephyr:
  about: Zephyr's APPVERSION
  example: 1.2.3+4
  layout: {formula: major<<24 | minor<<16 | patch<<8 | build, max: 0xffffffff, lossy: [pre]}
msi:
  about: Windows Installer's ProductVersion
  layout: {formula: major<<24 | minor<<16 | patch, max: 0xffffffff}
windows:
  about: a Windows file version
  example: 10.0.22621.1
  layout: {formula: major<<48 | minor<<32 | patch<<16 | revision, max: 0xffffffffffffffff}
bytes:
  about: four parts of one byte each
  example: 1.2.3.4
  layout: {formula: major<<24 | minor<<16 | patch<<8 | revision, max: 0xffffffff}
dotnet:
  about: an assembly version in a signed 32-bit integer
  example: 8.0.11.2
  layout: {formula: major*1e8 + minor*1e6 + patch*100 + revision, max: 2147483647}
exact:
  about: any prerelease of up to 12 characters, in NUMERIC(38)
  example: 1.2.3-next.7
  layout:
    formula: major*1e34 + minor*1e30 + patch*1e26 + pre
    prerelease: text
    max: 99999999999999999999999999999999999999
semverint:
  about: the npm package semverint, release 1
  example: 1.2.3-rc.1
  layout:
    semverint: {prereleaseErrors: ignore, prereleaseNumericComponentErrors: ignore}
semverint2:
  about: the npm package semverint, release 2
  example: 1.2.3-rc.1
  layout: {preset: semverint, semverint: {encoding: 2}}
