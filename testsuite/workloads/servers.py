"""Starts a server on loopback, gives it a fixed list of requests and stops it: servers.py NAME EXECUTABLE"""
import getpass
import http.client
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

LOOPBACK = "127.0.0.1"
SECONDS = 60

MEMCACHED_COMMANDS = """
set a 0 0 2|10; add b 0 0 3|two; append b 0 0 1|s; prepend b 0 0 1|a; replace b 0 0 1|b; incr a 5; decr a 1
get a b missing; gets a; gat 100 a; touch b 100; cas a 0 0 1 1|x; ms c 2 T100|hi; mg c v t; md c; ma a; delete b
stats; stats items; stats slabs; stats settings; stats conns; version; verbosity 1; flush_all
"""

NGINX_CONF = """
daemon off;
master_process off;
pid nginx.pid;
error_log error.log info;
events { worker_connections 32; }
http {
  access_log access.log;
  types { text/html html; text/plain txt; }
  map $arg_kind $kind { default plain; a special; }
  limit_req_zone $binary_remote_addr zone=rate:1m rate=1000r/s;
  upstream self { server ADDRESS; }
  server {
    listen ADDRESS;
    root www;
    location / { autoindex on; ssi on; expires 1h; add_header X-Kind $kind; limit_req zone=rate burst=100; }
    location /proxy/ { proxy_pass http://self/; }
    location /try { try_files $uri /a.txt; }
    location /closed { deny all; }
    location = /dot.gif { empty_gif; }
  }
}
"""
NGINX_REQUESTS = [
    ("GET", "/a.txt?kind=a", {}, 200),
    ("HEAD", "/a.txt", {}, 200),
    ("GET", "/a.txt", {"Range": "bytes=0-3,8-11"}, 206),
    ("GET", "/", {}, 200),
    ("GET", "/page.html", {}, 200),
    ("GET", "/proxy/a.txt", {}, 200),
    ("POST", "/proxy/a.txt", {}, 405),
    ("GET", "/try", {}, 200),
    ("GET", "/closed", {}, 403),
    ("GET", "/dot.gif", {}, 200),
    ("GET", "/absent", {}, 404),
]
REDIS_COMMANDS = """
SET text hello EX 100; APPEND text there; GET text; INCRBY count 7; SETBIT bits 9 1; BITCOUNT bits
RPUSH list c a b; LRANGE list 0 -1; SORT list ALPHA; LPOP list
CONFIG SET hash-max-listpack-entries 1 zset-max-listpack-entries 1
HSET hash a 1 b 2; HGETALL hash; HSCAN hash 0; SADD set 1 2 x; SUNIONSTORE copy set
ZADD ranks 2 b 1 a 3 c; ZRANGE ranks 0 -1 WITHSCORES; ZREM ranks b
XADD stream * key value; XGROUP CREATE stream group 0; XREADGROUP GROUP group reader STREAMS stream >
PFADD log a b; PFCOUNT log; GEOADD places 13.4 52.5 here
MULTI; INCR count; EXEC; EVAL "return redis.call('GET', KEYS[1])" 1 text
PUBLISH channel news; ACL LIST; CLIENT LIST; COMMAND INFO get; INFO everything; SCAN 0; KEYS *
SAVE; DEBUG RELOAD; UNLINK list; FLUSHALL ASYNC
"""


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


@contextmanager
def running(command, port, stop):
    """The server must end by itself, or it writes no trace."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + SECONDS
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex((LOOPBACK, port)) == 0:
                        break
                assert server.poll() is None and time.monotonic() < deadline, "the server did not start"
                time.sleep(0.1)
            yield
            server.send_signal(stop)
            assert server.wait(SECONDS) == 0, "the server failed"
        finally:
            server.kill()


def nginx(program, port):
    for folder in ("www", "logs"):
        Path(folder).mkdir()
    Path("www/a.txt").write_text("some text\n" * 100)
    Path("www/page.html").write_text('<!--# include virtual="/a.txt" --><!--# echo var="kind" -->')
    Path("nginx.conf").write_text(NGINX_CONF.replace("ADDRESS", f"{LOOPBACK}:{port}"))
    with running([program, "-p", Path.cwd(), "-c", "nginx.conf"], port, signal.SIGTERM):
        connection = http.client.HTTPConnection(LOOPBACK, port, timeout=SECONDS)
        for method, path, headers, status in NGINX_REQUESTS:
            connection.request(method, path, "body" if method == "POST" else None, headers)
            response = connection.getresponse()
            response.read()
            assert response.status == status, f"{method} {path} gave {response.status}"
        connection.close()


def read_reply(stream):
    line = stream.readline()
    assert line and not line.startswith(b"-"), line
    if line.startswith(b"$") and int(line[1:]) >= 0:
        stream.read(int(line[1:]) + 2)
    for _ in range(int(line[1:]) if line.startswith(b"*") else 0):
        read_reply(stream)


def redis(program, port):
    command = [program, "--bind", LOOPBACK, "--port", str(port), "--enable-debug-command", "yes"]
    with running(command, port, signal.SIGTERM), socket.create_connection((LOOPBACK, port), SECONDS) as client:
        replies = client.makefile("rb")
        for line in REDIS_COMMANDS.strip().replace("\n", ";").split(";"):
            words = shlex.split(line)
            client.sendall((f"*{len(words)}\r\n" + "".join(f"${len(word)}\r\n{word}\r\n" for word in words)).encode())
            read_reply(replies)


def memcached(program, port):
    # It needs a user only if it starts as root.
    command = [program, "-l", LOOPBACK, "-p", str(port), "-U", "0", "-t", "2", "-m", "8", "-u", getpass.getuser()]
    with running(command, port, signal.SIGTERM), socket.create_connection((LOOPBACK, port), SECONDS) as client:
        replies = client.makefile("rb")
        for line in MEMCACHED_COMMANDS.strip().replace("\n", ";").split(";"):
            client.sendall(line.strip().replace("|", "\r\n").encode() + b"\r\nmn\r\n")
            while (reply := replies.readline()) != b"MN\r\n":
                assert reply and b"ERROR" not in reply, (line, reply)


if __name__ == "__main__":
    {"nginx": nginx, "redis": redis, "memcached": memcached}[sys.argv[1]](sys.argv[2], free_port())
