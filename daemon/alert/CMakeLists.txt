pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl)
tv_folder_library(tv_alert tv_net tv_portfolio PkgConfig::CURL)
