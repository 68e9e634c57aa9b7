"""What programs call to build a model, set its scenarios and solve it."""
