add_layer(import USES config PRIVATE fmt::fmt)
