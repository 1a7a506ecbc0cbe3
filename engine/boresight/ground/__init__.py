"""Fresnel reflection and Sommerfeld integrals."""
