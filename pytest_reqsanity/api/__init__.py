"""What programs and the plugin call. It joins files to the registry, and checks to their wording."""
