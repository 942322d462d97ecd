"""The course as web pages that need no kernel, no scripts and no network."""
