pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET libwebsockets libcrypto libcurl)
tv_folder_library(tv_websocket tv_proto PkgConfig::WEBSOCKETS Threads::Threads)
