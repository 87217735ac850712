"""The console's page: plain files, with no build step."""
