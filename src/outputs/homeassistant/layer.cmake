add_layer(outputs/homeassistant USES topics PRIVATE fmt::fmt)
