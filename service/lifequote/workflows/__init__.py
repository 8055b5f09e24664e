"""Work that a route and a command both need. It knows neither."""
