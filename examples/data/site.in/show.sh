#!/bin/sh
cat index.txt
