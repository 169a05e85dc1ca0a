"""The Processing provider: layers in, one geodesy call, columns out."""
