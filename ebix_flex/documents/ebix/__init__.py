"""Documents in our own profile of the ebIX business requirements."""
