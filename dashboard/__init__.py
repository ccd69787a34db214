"""The Streamlit dashboard. Its routes and links are public; its modules are not."""
