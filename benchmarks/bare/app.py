"""The least that a Streamlit page can be: one slider and one Plotly chart."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

power = st.slider("Power", 1, 100, 50)
x = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=x, y=x ** (power / 10))), key="chart")
