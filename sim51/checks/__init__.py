"""What is wrong with a program, and on which line. The layers below report facts; the advice is all here."""
