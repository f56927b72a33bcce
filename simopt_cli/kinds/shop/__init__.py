"""Jobs, heat and energy: items as discrete events, temperatures as differential equations."""
