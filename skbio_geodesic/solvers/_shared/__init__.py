"""What all solvers share: from two trees to the essential problem and its crossings."""
