# Prints its first argument and its input, and ends as its second argument says.
use Greeting;
my ($text, $end) = (@ARGV, 0, 0);
print $text, <STDIN>;
print STDERR Greeting::text(), $^W ? " with warnings" : "";
$end =~ /^\d+$/ ? exit $end : kill $end, $$;
