# The helmert program.
