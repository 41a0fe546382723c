"""Any page's curve or measure, by the levels of a factor."""
