"""An app that fault tests add to a real installation: a job that they can hold, and routes to drive it."""
