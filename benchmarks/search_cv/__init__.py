"""RaceSearchCV against the searches of scikit-learn and Optuna."""
