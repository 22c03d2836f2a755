// The yardstick for start-up time.
return 0;
