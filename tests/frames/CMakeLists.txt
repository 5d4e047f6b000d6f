helmert_add_pytest(plain)
