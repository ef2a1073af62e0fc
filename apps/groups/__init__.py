"""Groups that roles can be assigned to: explicit ones, and those by address or by sign-on attribute."""
