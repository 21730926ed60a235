"""A module for each part of the console. `PAGES`, in the package above, lists them."""
