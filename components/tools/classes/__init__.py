"""The class: handing in, and the teacher's list, marks and released result."""
