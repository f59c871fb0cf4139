"""One visitor's page: joins a lab, a lesson and files to the browser."""
