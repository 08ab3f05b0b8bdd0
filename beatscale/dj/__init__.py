"""What the DJ programs' formats share: a result as grid marks, and each program's clock."""
