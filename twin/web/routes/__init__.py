"""The routes of the API by subject, with the bodies that they take and the answers that they give."""
