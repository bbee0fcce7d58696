# Plays program.json with Perl's Test2. TAP goes to stdout, and each event's facets to facets.jsonl.
use strict;
use warnings;
use JSON::PP ();
use Scalar::Util qw(reftype);
use Test2::API qw(context no_context run_subtest);
use Test2::Formatter::TAP ();

# With neither `utf8` here nor a layer on a handle, text stays UTF-8 bytes throughout.
my $json = JSON::PP->new->canonical;

package Logged {
    our @ISA = 'Test2::Formatter::TAP';
    open my $log, '>', 'facets.jsonl' or die "facets.jsonl: $!";

    sub unblessed {
        my ($data) = @_;
        my $type = Scalar::Util::reftype($data) // return $data;
        return [map { unblessed($_) } @$data] if $type eq 'ARRAY';
        return {map { ($_, unblessed($data->{$_})) } keys %$data} if $type eq 'HASH';
        return "$data";
    }

    sub write {
        my ($self, $event, undef, $facets) = @_;
        print {$log} $json->encode(unblessed($facets // $event->facet_data)), "\n";
        shift->SUPER::write(@_);
    }
}
Test2::API::test2_formatter_set('Logged');
require Test2::Tools::Tiny;

# Test2::Todo turns a diagnostic into a note. The `todo` of Test2::Tools::Tiny leaves that out.
our $diag = 'diag';

my %tools = (
    ok => sub {
        my ($context, $step) = @_;
        my ($pass, $name) = ($step->{pass} ? 1 : 0, $step->{name});
        $step->{legacy} ? $context->ok($pass, $name) : $pass ? $context->pass($name) : $context->fail($name);
    },
    skip     => sub { $_[0]->skip($_[1]{name}, $_[1]{reason}) },
    note     => sub { $_[0]->note($_[1]{name}) },
    diag     => sub { $_[0]->$diag($_[1]{name}) },
    plan     => sub { $_[0]->plan($_[1]{count}) },
    skip_all => sub { $_[0]->plan(0, SKIP => $_[1]{reason}) },
    bail     => sub { $_[0]->bail($_[1]{reason}) },
    done     => sub { $_[0]->done_testing },
);

sub call {
    my ($step) = @_;
    my $context = context();
    $tools{$step->{do}}->($context, $step);
    $context->release;
}

sub play {
    for my $step (@{$_[0]}) {
        my $inner = sub { play($step->{steps}) };
        if    ($tools{$step->{do}})   { call($step) }
        elsif ($step->{do} eq 'todo') { Test2::Tools::Tiny::todo($step->{reason}, sub { local $diag = 'note'; &no_context($inner) }) }
        else                          { run_subtest($step->{name}, $inner, $step->{do} eq 'buffered') }
    }
}

open my $file, '<', 'program.json' or die "program.json: $!";
my $program = $json->decode(do { local $/; <$file> });
if (-e 'intercept') {
    my $events = Test2::API::intercept(sub { play($program) });
    my $flat = $events->squash_info->flatten(args => [include_subevents => 1]);
    print $json->encode({state => $events->state, briefs => $events->briefs, flat => $flat}), "\n";
    exit !$events->state->{is_passing};
}
play($program);
call({do => 'done'});
