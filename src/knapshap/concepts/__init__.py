"""Answers other than semivalues, each a free function over what a game offers."""
