"""Signs for fills whose side is not recorded, from the quotes that they met."""
