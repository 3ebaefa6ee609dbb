"""Where each problem's picture puts things. No Qt is needed to work that out."""
