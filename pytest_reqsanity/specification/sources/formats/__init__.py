"""The readers, each from one tool's file to drafts."""
