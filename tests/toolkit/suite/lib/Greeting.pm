package Greeting;
sub text { "hello" }
1;
