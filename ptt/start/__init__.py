"""Getting started: a working copy of the template, a study file drafted from recordings, and a check of both."""
