add_layer(model USES tl::expected PRIVATE fmt::fmt PkgConfig::gmp PkgConfig::muparser utfcpp::utfcpp)
