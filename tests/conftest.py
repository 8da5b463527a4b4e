pytest_plugins = ["tests.influxd", "tests.standin"]
