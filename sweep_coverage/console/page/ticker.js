// A worker that ticks. Browsers slow a hidden page's own timers to one a minute, but not a worker's.

setInterval(() => postMessage(null), 2000);
