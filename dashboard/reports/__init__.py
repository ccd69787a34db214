"""A run or a comparison as a web page, a workbook or CSV. Nothing here imports Streamlit."""
