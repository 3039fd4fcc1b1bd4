add_layer(commissioning USES config device PRIVATE fmt::fmt)
